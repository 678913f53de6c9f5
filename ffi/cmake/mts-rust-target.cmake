# Works out which Rust target suits the C compiler and its flags.

if(NOT DEFINED MTS_RUST_TARGET)
  set(MTS_RUST_TARGET "" CACHE STRING "Rust target of libmts.a, or host. Empty: infer it from the compiler.")
endif()

# Sets `out` to those of this directory's flags that can select a processor. The others may need
# files or folders that only a target knows, or that the build has yet to make.
function(_mts_processor_flags language out)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" config)
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_${language}_FLAGS} ${CMAKE_${language}_FLAGS_${config}}")
  if(CMAKE_${language}_COMPILER_TARGET AND CMAKE_${language}_COMPILER_ID MATCHES Clang)
    list(PREPEND flags "--target=${CMAKE_${language}_COMPILER_TARGET}")
  endif()

  get_directory_property(options COMPILE_OPTIONS)
  string(GENEX_STRIP "${options}" options)
  foreach(option IN LISTS options)
    # A processor's flags hold no spaces, so "-mcpu=... -mthumb" can only mean two of them.
    if(option MATCHES "^(SHELL:|-m)")
      string(REGEX REPLACE "^SHELL:" "" option "${option}")
      separate_arguments(option UNIX_COMMAND "${option}")
    endif()
    list(APPEND flags ${option})
  endforeach()

  string(REGEX REPLACE ";(-target|--target);" ";--target=" flags ";${flags}")
  string(REGEX REPLACE ";(--?specs|--config);" ";\\1=" flags "${flags}")
  string(REGEX REPLACE ";-mllvm;[^;]*" "" flags "${flags}")
  list(FILTER flags INCLUDE REGEX "^(-m|@|-B.|--target=|--?specs=|--config=)")
  set(${out} "${flags}" PARENT_SCOPE)
endfunction()

# Sets `out` to the macros that the compiler predefines, and `error` to why it would not say.
function(_mts_predefined_macros out error)
  set(language C)
  set(dialect c)
  if(NOT CMAKE_C_COMPILER_LOADED)
    set(language CXX)
    set(dialect c++)
  endif()
  _mts_processor_flags(${language} flags)
  separate_arguments(first NATIVE_COMMAND "${CMAKE_${language}_COMPILER_ARG1}")

  set(empty "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/mts-empty")
  file(WRITE "${empty}" "")
  execute_process(COMMAND "${CMAKE_${language}_COMPILER}" ${first} ${flags} -x ${dialect} -E -dM "${empty}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles"
    RESULT_VARIABLE status OUTPUT_VARIABLE macros ERROR_VARIABLE complaint)
  set(${out} "${macros}" PARENT_SCOPE)
  set(${error} "" PARENT_SCOPE)
  if(NOT status EQUAL 0)
    set(${error} "the compiler would not say which processor it builds for (${status}):\n${complaint}" PARENT_SCOPE)
  endif()
endfunction()

# Sets `out` to whether these are the macros of Rust's triple `host`. CMAKE_CROSSCOMPILING cannot
# tell: it is false for `gcc -m32`, and for a cross compiler without CMAKE_SYSTEM_NAME.
function(_mts_is_host macros host out)
  string(REGEX REPLACE "(le|gc)?-.*" "" processor "${host}")
  string(REGEX REPLACE "^i.86$" i386 processor "${processor}")
  string(REGEX REPLACE "^(arm|riscv).*" "\\1" processor "${processor}")
  set(pointer 4)
  if(host MATCHES "^[^-]*(64|s390x)")
    set(pointer 8)
  endif()
  set(${out} FALSE PARENT_SCOPE)
  if(NOT CMAKE_CROSSCOMPILING AND macros MATCHES " __(unix|APPLE)__ | _WIN32 "
     AND macros MATCHES " __${processor}(__)? " AND macros MATCHES " __SIZEOF_POINTER__ ${pointer}")
    set(${out} TRUE PARENT_SCOPE)
  endif()
endfunction()

# Sets `out` to a Rust triple or to `host`, which stands for the triple `host`. If it cannot tell, it
# sets `out` to nothing and `error` to a message.
function(_mts_rust_target host out error)
  if(MTS_RUST_TARGET)
    set(${out} "${MTS_RUST_TARGET}" PARENT_SCOPE)
    return()
  endif()

  _mts_predefined_macros(macros reason)
  _mts_is_host("${macros}" "${host}" is_host)
  set(arm_abi eabi)
  if(macros MATCHES "__ARM_PCS_VFP ")
    set(arm_abi eabihf)
  endif()

  set(target "")
  if(is_host)
    set(target host)
  elseif(macros MATCHES "__ARM_BIG_ENDIAN |__riscv_32e ")
    # Rust has no stable target for these.
  elseif(macros MATCHES "__ARM_ARCH_(6M|7M|7EM)__ ")
    string(TOLOWER "thumbv${CMAKE_MATCH_1}-none-${arm_abi}" target)
  elseif(macros MATCHES "__ARM_ARCH_8(_1)?M_(BASE|MAIN)__ ")
    string(TOLOWER "thumbv8m.${CMAKE_MATCH_2}-none-${arm_abi}" target)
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
  endif()

  if(NOT reason)
    string(CONCAT reason "the processor that the compiler and its flags select is unknown. If the flags (-mcpu, "
      "-mfloat-abi, -march, -mabi) are on a target or in a generator expression, put them in CMAKE_C_FLAGS.")
  endif()
  string(CONCAT message "${reason}\nOr set MTS_RUST_TARGET to one of: host (${host}), thumbv6m-none-eabi, "
    "thumbv7m-none-eabi, thumbv7em-none-eabi, thumbv7em-none-eabihf, thumbv8m.base-none-eabi, "
    "thumbv8m.main-none-eabi, thumbv8m.main-none-eabihf, riscv32i-unknown-none-elf, riscv32im-unknown-none-elf, "
    "riscv32imc-unknown-none-elf, riscv32imac-unknown-none-elf, riscv32imafc-unknown-none-elf. "
    "Any other Rust triple is tried too, but none is tested.")
  set(${out} "${target}" PARENT_SCOPE)
  set(${error} "${message}" PARENT_SCOPE)
endfunction()
