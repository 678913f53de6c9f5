/* Reads plain comma-separated text, a row at a time. It skips blank lines, spaces around a
 * field and a UTF-8 byte-order mark. Any fault ends the program, naming the file and line. */
#ifndef CSV_H
#define CSV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

struct csv {
    const char *path;
    size_t line;    /* of the current row, from 1 */
    size_t columns; /* in the current row */
    char **field;   /* valid until the next row is read */
    FILE *file;
    char *text;
    size_t capacity; /* of `text` and of `field` */
};

/* Opens the file and reads its first row, the header. */
struct csv csv_open(const char *path);

/* Reads the next row, which must be as wide as the header. False at the end of the file. */
bool csv_next(struct csv *csv);

/* The number in a column of the current row: zero or more, or `inf`. */
float csv_number(const struct csv *csv, size_t column);

void csv_close(struct csv *csv);

#endif
