#include "csv.h"

#include "fail.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool read_line(struct csv *csv)
{
    csv->line++;
    for (size_t length = 0;; length++) {
        if (length == csv->capacity) {
            csv->capacity = 2 * length + 64;
            csv->text = resize(csv->text, csv->capacity, 1);
            csv->field = resize(csv->field, csv->capacity, sizeof *csv->field);
        }
        int byte = getc(csv->file);
        if (byte == EOF && ferror(csv->file))
            fail("%s: %s", csv->path, strerror(errno));
        if (byte == 0)
            fail("%s:%zu: this is not plain text; save it as UTF-8", csv->path, csv->line);
        if (byte == EOF || byte == '\n') {
            csv->text[length] = 0;
            return byte != EOF || length > 0;
        }
        csv->text[length] = (char)byte;
    }
}

static char *trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t n = strlen(text); n > 0 && isspace((unsigned char)text[n - 1]); n--)
        text[n - 1] = 0;
    return text;
}

static bool read_row(struct csv *csv)
{
    char *rest;
    do {
        if (!read_line(csv))
            return false;
        bool has_mark = csv->line == 1 && strncmp(csv->text, "\xEF\xBB\xBF", 3) == 0;
        rest = trim(csv->text + (has_mark ? 3 : 0));
    } while (!*rest);

    for (csv->columns = 0; rest; csv->columns++) {
        char *start = rest;
        rest = strchr(start, ',');
        if (rest)
            *rest++ = 0;
        csv->field[csv->columns] = trim(start);
    }
    return true;
}

struct csv csv_open(const char *path)
{
    struct csv csv = {.path = path, .file = fopen(path, "rb")};
    if (!csv.file)
        fail("%s: %s", path, strerror(errno));
    if (!read_row(&csv))
        fail("%s: the file is empty", path);
    return csv;
}

bool csv_next(struct csv *csv)
{
    size_t width = csv->columns;
    if (!read_row(csv))
        return false;
    if (csv->columns != width)
        fail("%s:%zu: %zu columns, but the header has %zu", csv->path, csv->line, csv->columns,
             width);
    return true;
}

float csv_number(const struct csv *csv, size_t column)
{
    const char *text = csv->field[column], *fault = NULL;
    char *end;
    errno = 0;
    float number = strtof(text, &end);
    if (end == text || *end || isnan(number))
        fault = "is not a number";
    else if (number < 0)
        fault = "is negative";
    else if (isinf(number) && errno == ERANGE)
        fault = "is too large for a float";
    if (fault)
        fail("%s:%zu: column %zu: '%s' %s", csv->path, csv->line, column + 1, text, fault);
    return number;
}

void csv_close(struct csv *csv)
{
    fclose(csv->file);
    free(csv->text);
    free(csv->field);
}
