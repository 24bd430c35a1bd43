/* Our side of the memory that is shared with a program, as preload/common/board.h describes. */
#ifndef LB_PROGRAM_BOARD_H
#define LB_PROGRAM_BOARD_H

#include <stddef.h>

struct lb_board {
    void *memory;
    const char *address; /* the value of the variable that leads to it */
    const char *name;    /* as it shows in a memory map */
    int file;
    int listener; /* where a process of another user asks for the file, or -1 */
};

/* Makes a zeroed board that lasts until lockbench ends, or ends it now. */
struct lb_board lb_make_board(size_t size);
/* Answers one who has asked, if that is a descendant of the caller. */
void lb_hand_over_board(const struct lb_board *board);

#endif
