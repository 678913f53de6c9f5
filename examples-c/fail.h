/* How the desk-side examples give up. Firmware would handle each error instead. */
#ifndef FAIL_H
#define FAIL_H

#include <stddef.h>

/* Prints the message and exits with a failure. */
__attribute__((format(printf, 1, 2), noreturn)) void fail(const char *format, ...);

/* realloc for `count` items, which never returns NULL. */
void *resize(void *items, size_t count, size_t item_size);

#endif
