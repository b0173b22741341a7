# LEON3 (SPARC V8). Debian's 64-bit Linux compiler serves, as no library is linked.
set(CMAKE_SYSTEM_PROCESSOR sparc)
set(CMAKE_C_COMPILER sparc64-linux-gnu-gcc)
set(FLIGHTCODE_PORT_FLAGS -m32 -mcpu=leon3 -mhard-float)
set(FLIGHTCODE_CONICS_ONLY ON CACHE BOOL "With the numerical guesses, the targeter is over 128 KiB")
set(FLIGHTCODE_PORT_DIR ${CMAKE_CURRENT_LIST_DIR})
include(${CMAKE_CURRENT_LIST_DIR}/../bare_metal.cmake)
