/* Start-up, output and files, for a board under an emulator. */
#include "board.h"
#include "report.h"

#include <string.h>

enum { SYS_OPEN = 1, SYS_WRITE0 = 4, SYS_READ = 6, SYS_GET_CMDLINE = 0x15, SYS_EXIT = 0x18 };
enum { READ_BINARY = 1, APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };
enum { MAX_ARGUMENTS = 8 };

extern char data_image[], data_start[], data_end[], bss_start[], bss_end[];
int main(int argc, char **argv);

static uintptr_t transcript;

void board_print(const char *text)
{
    board_semihost(SYS_WRITE0, text);
}

void board_exit(bool success)
{
    for (;;)
        board_semihost(SYS_EXIT, (void *)(uintptr_t)(success ? APPLICATION_EXIT : RUN_TIME_ERROR));
}

void board_open_transcript(const char *path)
{
    const uintptr_t request[] = {(uintptr_t)path, READ_BINARY, strlen(path)};
    intptr_t handle = board_semihost(SYS_OPEN, request);
    require(handle >= 0, "the transcript cannot be opened");
    transcript = (uintptr_t)handle;
}

void board_exchange(void *bytes, size_t size)
{
    const uintptr_t request[] = {transcript, (uintptr_t)bytes, size};
    require(board_semihost(SYS_READ, request) == 0, "the transcript ends early");
}

void board_start(void)
{
    static char line[160], *argv[MAX_ARGUMENTS + 1];
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);

    uintptr_t request[] = {(uintptr_t)line, sizeof line};
    require(board_semihost(SYS_GET_CMDLINE, request) == 0, "the command line is too long");
    int argc = 0;
    for (char *word = line; *word && argc < MAX_ARGUMENTS;) {
        argv[argc++] = word;
        word += strcspn(word, " ");
        if (*word)
            *word++ = '\0';
    }
    board_exit(main(argc, argv) == 0);
}
