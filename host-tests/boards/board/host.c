/* The host as a board. It writes the transcript, and a loop stands in for the timer. */
#include "board.h"
#include "report.h"

#include <stdio.h>
#include <stdlib.h>

static FILE *transcript;

void board_print(const char *text)
{
    fputs(text, stdout);
}

void board_exit(bool success)
{
    exit(success && fflush(NULL) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}

void board_run_timer(bool (*handler)(void))
{
    while (handler())
        continue;
}

bool board_flush_to_zero(void)
{
    return false;
}

void board_open_transcript(const char *path)
{
    transcript = fopen(path, "wb");
    require(transcript != NULL, "the transcript cannot be created");
}

void board_exchange(void *bytes, size_t size)
{
    require(fwrite(bytes, 1, size, transcript) == size, "the transcript cannot be written");
}
