# PowerPC 750, the RAD750's family. Debian's Linux compiler serves, as no C library is linked.
set(CMAKE_SYSTEM_PROCESSOR ppc)
set(CMAKE_C_COMPILER powerpc-linux-gnu-gcc)
set(FLIGHTCODE_PORT_FLAGS -mcpu=750 -mhard-float -msdata=none)
set(CMAKE_C_STANDARD_LIBRARIES_INIT -lgcc) # -Os restores registers through its routines
set(FLIGHTCODE_CONICS_ONLY ON CACHE BOOL "With the numerical guesses, the targeter is over 128 KiB")
set(FLIGHTCODE_PORT_DIR ${CMAKE_CURRENT_LIST_DIR})
include(${CMAKE_CURRENT_LIST_DIR}/../bare_metal.cmake)
