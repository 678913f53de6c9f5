#include "fail.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void *resize(void *items, size_t count, size_t item_size)
{
    void *resized = count <= SIZE_MAX / item_size ? realloc(items, count * item_size) : NULL;
    if (!resized)
        fail("out of memory");
    return resized;
}
