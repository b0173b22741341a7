cmake_minimum_required(VERSION 3.21)
# pyproject.toml reads the version from here.
project(flightcode VERSION 0.2.0 LANGUAGES C)

option(FLIGHTCODE_TESTS "Build the C tests and the example" ${PROJECT_IS_TOP_LEVEL})
option(FLIGHTCODE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(FLIGHTCODE_FUZZ "Build the fuzzers in place of the tests; needs Clang" OFF)
option(FLIGHTCODE_WERROR "Treat warnings as errors" OFF)
option(FLIGHTCODE_CONICS_ONLY "Leave out the numerical guesses, to save code" OFF)
include(CMakeDependentOption)
cmake_dependent_option(FLIGHTCODE_UNROLL "Unroll the integrator: faster, larger, the same bits" ON
                       "NOT CMAKE_CROSSCOMPILING" OFF)

# scikit-build sets SKBUILD for a parent's wheel too, and that parent wants only the C library.
set(builds_wheel OFF)
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  set(builds_wheel ON)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# Fused multiply-add rounds differently, so the same bits on every processor need it off.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla
                    -Wstrict-prototypes -Wmissing-prototypes)
if(FLIGHTCODE_WERROR)
  add_compile_options(-Werror)
endif()
if(FLIGHTCODE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(FLIGHTCODE_SANITIZE OR FLIGHTCODE_FUZZ)
  add_compile_options(-g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

add_subdirectory(csrc)
if(FLIGHTCODE_PORT)
  add_subdirectory(csrc/ports)
endif()

if(NOT CMAKE_CROSSCOMPILING AND (builds_wheel OR FLIGHTCODE_TESTS))
  add_subdirectory(csrc/ground)
endif()

if(builds_wheel)
  add_subdirectory(bindings)
elseif(FLIGHTCODE_FUZZ)
  add_subdirectory(tests/fuzz)
elseif(FLIGHTCODE_TESTS)
  enable_testing()
  add_subdirectory(tests/csrc)
  if(NOT FLIGHTCODE_PORT)
    add_subdirectory(examples)
  endif()
endif()
