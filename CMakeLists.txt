# Provides mts::mts and mts::freertos, built from source. docs/integration.md tells how to use it.
cmake_minimum_required(VERSION 3.16...3.31)

file(STRINGS Cargo.toml MTS_VERSION REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" MTS_VERSION "${MTS_VERSION}")
project(mts VERSION ${MTS_VERSION} LANGUAGES NONE)

# No C is compiled here. A compiler only tells which processor to build for.
if(NOT CMAKE_C_COMPILER_LOADED AND NOT CMAKE_CXX_COMPILER_LOADED)
  enable_language(C)
endif()

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(MTS_INSTALL "Install libmts.a, the headers, the ports, and files for find_package and pkg-config" ${top_level})

foreach(program IN ITEMS cargo rustc)
  string(TOUPPER ${program} variable)
  set(${program} "$ENV{${variable}}")
  if(NOT ${program})
    set(${program} ${program})
  endif()
endforeach()
execute_process(COMMAND "${rustc}" --print host-tuple OUTPUT_VARIABLE MTS_RUST_HOST OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT MTS_RUST_HOST)
  message(FATAL_ERROR "mts: ${rustc} is missing or too old. Install Rust (https://rustup.rs), or use a pack.")
endif()

include(ffi/cmake/mts-rust-target.cmake)
_mts_rust_target("${MTS_RUST_HOST}" rust_target error)
if(NOT rust_target)
  message(FATAL_ERROR "mts: ${error}")
endif()
message(STATUS "mts: building for ${rust_target}")

set(tool_prefix "${MTS_TOOL_PREFIX}")
if(NOT tool_prefix)
  set(tool_prefix "$ENV{MTS_TOOL_PREFIX}")
endif()
# Use the binutils that came with the firmware's GCC, which need not be on the PATH. If there are
# none beside it, as with ccache's links, they must be.
if(NOT tool_prefix AND NOT rust_target STREQUAL "host")
  foreach(compiler IN ITEMS "${CMAKE_CXX_COMPILER}" "${CMAKE_C_COMPILER}")
    if(compiler MATCHES "^(.*/)?([^/]*-)(g?cc|[gc]\\+\\+)[-.0-9]*(\\.exe|\\.EXE)?$")
      set(tool_prefix "${CMAKE_MATCH_1}${CMAKE_MATCH_2}")
      if(NOT EXISTS "${tool_prefix}objcopy" AND NOT EXISTS "${tool_prefix}objcopy.exe")
        set(tool_prefix "${CMAKE_MATCH_2}")
      endif()
    endif()
  endforeach()
endif()

set(cargo_dir "$ENV{CARGO_TARGET_DIR}")
if(NOT cargo_dir)
  set(cargo_dir "${PROJECT_BINARY_DIR}/cargo")
endif()

# Only cargo knows whether the archive is stale, so it is asked on every build. Make's flags name a
# job server that cargo cannot reach.
set(archive "${PROJECT_BINARY_DIR}/libmts.a")
add_custom_target(mts-archive ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS
          "CARGO_TARGET_DIR=${cargo_dir}" "MTS_TOOL_PREFIX=${tool_prefix}"
          "${cargo}" run --quiet --profile xtask --manifest-path "${PROJECT_SOURCE_DIR}/tools/xtask/Cargo.toml"
          --target "${MTS_RUST_HOST}" -- archive "${rust_target}" "${PROJECT_BINARY_DIR}"
  BYPRODUCTS "${archive}"
  COMMENT "Building libmts.a for ${rust_target}"
  VERBATIM)

add_library(mts::mts STATIC IMPORTED GLOBAL)
set_target_properties(mts::mts PROPERTIES
  IMPORTED_LOCATION "${archive}"
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
add_dependencies(mts::mts mts-archive)

include(ffi/cmake/mts-ports.cmake)
_mts_add_ports("${PROJECT_SOURCE_DIR}/ports" GLOBAL)

if(MTS_INSTALL)
  include(GNUInstallDirs)

  # xtask's pack fills in the same templates. Their paths are relative, so an install can move.
  set(MTS_BUILT_TARGETS "${rust_target}")
  set(MTS_HOST_TARGET host)
  set(MTS_ARCHIVE_FOLDER ".")
  file(RELATIVE_PATH MTS_LIB_TO_INCLUDE "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  file(RELATIVE_PATH MTS_LIB_TO_PORTS "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/mts/ports")
  foreach(name IN ITEMS mts-config.cmake mts-config-version.cmake mts.pc)
    configure_file(ffi/cmake/${name}.in package/${name} @ONLY)
  endforeach()

  install(FILES "${archive}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
  install(FILES include/mts.h include/mts.hpp DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(DIRECTORY ports DESTINATION "${CMAKE_INSTALL_DATADIR}/mts")
  install(FILES "${PROJECT_BINARY_DIR}/package/mts.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
  install(FILES
    "${PROJECT_BINARY_DIR}/package/mts-config.cmake"
    "${PROJECT_BINARY_DIR}/package/mts-config-version.cmake"
    ffi/cmake/mts-ports.cmake
    ffi/cmake/mts-rust-target.cmake
    DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/mts")
endif()
