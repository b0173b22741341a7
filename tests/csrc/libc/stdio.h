/* printf for ports that have no C library. It knows %s, %d, %u, %x, and %e, %f and %g as one. */
#ifndef TESTS_LIBC_STDIO_H
#define TESTS_LIBC_STDIO_H

#include <stddef.h>

int printf(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
