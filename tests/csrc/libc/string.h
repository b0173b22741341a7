/* The part of <string.h> that the C tests use, for ports that have no C library. */
#ifndef TESTS_LIBC_STRING_H
#define TESTS_LIBC_STRING_H

#include <stddef.h>

void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memset(void *to, int value, size_t size);

static inline int memcmp(const void *first, const void *second, size_t size)
{
    const unsigned char *a = first, *b = second;
    for (size_t i = 0u; i < size; i++) {
        if (a[i] != b[i]) {
            return a[i] - b[i];
        }
    }
    return 0;
}

static inline size_t strlen(const char *text)
{
    size_t size = 0u;
    while (text[size] != '\0') {
        size++;
    }
    return size;
}

static inline int strcmp(const char *a, const char *b)
{
    return memcmp(a, b, strlen(a) + 1u);
}

#endif
