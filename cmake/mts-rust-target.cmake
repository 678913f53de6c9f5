# Works out which Rust target suits the C compiler and its flags.

if(NOT DEFINED MTS_RUST_TARGET)
  set(MTS_RUST_TARGET "" CACHE STRING "Rust target of libmts.a, or host. Empty: infer it from the compiler.")
endif()

string(CONCAT _MTS_UNKNOWN_TARGET
  "cannot tell the Rust target from the compiler and its flags. Put the processor's flags "
  "(-mcpu, -mfloat-abi, -march, -mabi) in CMAKE_C_FLAGS, or set MTS_RUST_TARGET.")

# Sets `out` to the macros that the compiler predefines, given the flags of this directory.
function(_mts_predefined_macros out)
  set(language C)
  set(dialect c)
  if(NOT CMAKE_C_COMPILER_LOADED)
    set(language CXX)
    set(dialect c++)
  endif()

  string(TOUPPER "${CMAKE_BUILD_TYPE}" config)
  get_directory_property(options COMPILE_OPTIONS)
  string(GENEX_STRIP "${options}" options)
  string(REGEX REPLACE ";|SHELL:" " " options "${options}")
  separate_arguments(flags UNIX_COMMAND
    "${CMAKE_${language}_COMPILER_ARG1} ${CMAKE_${language}_FLAGS} ${CMAKE_${language}_FLAGS_${config}} ${options}")
  if(CMAKE_${language}_COMPILER_TARGET AND CMAKE_${language}_COMPILER_ID MATCHES Clang)
    list(PREPEND flags "--target=${CMAKE_${language}_COMPILER_TARGET}")
  endif()

  set(empty "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/mts-empty")
  file(WRITE "${empty}" "")
  execute_process(COMMAND "${CMAKE_${language}_COMPILER}" ${flags} -x ${dialect} -E -dM "${empty}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles"
    OUTPUT_VARIABLE macros ERROR_QUIET)
  set(${out} "${macros}" PARENT_SCOPE)
endfunction()

# Sets `out` to a Rust triple, to `host`, or to nothing if it cannot tell.
function(_mts_rust_target out)
  if(MTS_RUST_TARGET)
    set(${out} "${MTS_RUST_TARGET}" PARENT_SCOPE)
    return()
  endif()

  _mts_predefined_macros(macros)
  set(arm_abi eabi)
  if(macros MATCHES "__ARM_PCS_VFP ")
    set(arm_abi eabihf)
  endif()

  set(target "")
  if(macros MATCHES "__ARM_BIG_ENDIAN |__riscv_32e ")
    # Rust has no stable target for these.
  elseif(macros MATCHES "__ARM_ARCH_(6M|7M|7EM)__ ")
    string(TOLOWER "thumbv${CMAKE_MATCH_1}-none-${arm_abi}" target)
  elseif(macros MATCHES "__ARM_ARCH_8M_(BASE|MAIN)__ ")
    string(TOLOWER "thumbv8m.${CMAKE_MATCH_1}-none-${arm_abi}" target)
  elseif(macros MATCHES "__riscv_xlen 32" AND NOT macros MATCHES "__linux__ ")
    set(extensions "")
    foreach(letter IN ITEMS m a c)
      if(macros MATCHES "__riscv_${letter} ")
        string(APPEND extensions ${letter})
      endif()
    endforeach()
    if(macros MATCHES "__riscv_float_abi_soft " AND extensions MATCHES "^(m|mc|mac)?$")
      set(target "riscv32i${extensions}-unknown-none-elf")
    elseif(macros MATCHES "__riscv_float_abi_single " AND extensions STREQUAL "mac")
      set(target riscv32imafc-unknown-none-elf)
    endif()
  elseif(NOT CMAKE_CROSSCOMPILING)
    set(target host)
  endif()
  set(${out} "${target}" PARENT_SCOPE)
endfunction()
