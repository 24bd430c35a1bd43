/* A command that the user gave: finding its program, and whether a preload can reach into it. */
#ifndef LB_PROGRAM_COMMAND_H
#define LB_PROGRAM_COMMAND_H

#include "base/text.h"

/* For messages: we inspect only the program itself, and not those that it starts. */
#define LB_UNREACHABLE_CHILDREN                                                                    \
    "If it starts other programs: a static, setuid, Go or Rust one cannot be reached, nor one "    \
    "whose environment is cleared, as by sudo or `su -`."
#define LB_BACKGROUND_REMEDY                                                                       \
    "Keep it in the foreground or, if it is a server, give its client with --load COMMAND."

struct lb_command_line {
    lb_strings words;
    const char *path;      /* of the program */
    const char *suspicion; /* why its locks might not be seen, as a sentence; or "" */
    bool is_go;
};

/* Ends lockbench if a program that took none of `locks` has left these processes running. */
void lb_refuse_background(const char *locks, lb_strings left_running);

/* Finds the program as a shell would. Ends lockbench, naming the cause, if it cannot be run. */
struct lb_command_line lb_find_command(lb_strings words);
/*
 * The same, and it also ends lockbench if the program is one that no library can be
 * preloaded into.
 */
struct lb_command_line lb_find_preloadable(lb_strings words);
/* The same, but a static program will do, if it can be watched from outside. */
struct lb_command_line lb_find_profilable(lb_strings words);

/* Ends lockbench, saying why the program could not be started. */
__attribute__((noreturn)) void lb_refuse_command(const struct lb_command_line *command, int error);

/* The words quoted for a shell, with '?' for bytes that are not UTF-8. */
const char *lb_command_text(lb_strings words);
/*
 * Splits text into words at spaces, minding quotes and backslashes, and expands nothing. Returns
 * NULL, or what is wrong: an open quote, or a character that only a shell could honour.
 */
const char *lb_split_command(const char *text, lb_strings *words);

#endif
