#include "report.h"

#include "board.h"

void print_number(uint32_t number)
{
    char text[12], *first = text + sizeof text;
    *--first = '\0';
    do
        *--first = (char)('0' + number % 10);
    while (number /= 10);
    *--first = ' ';
    board_print(first);
}

void require(bool condition, const char *reason)
{
    if (condition)
        return;
    board_print("FAILED: ");
    board_print(reason);
    board_print("\n");
    board_exit(false);
}

void require_ok(mts_result result)
{
    if (result != MTS_OK)
        require(false, mts_message(result));
}
