/* The options of the command line, whose table is options.def, and the values given to them. */
#ifndef LB_OPTIONS_OPTIONS_H
#define LB_OPTIONS_OPTIONS_H

#include "base/text.h"

enum lb_option {
#define LB_OPTION(id, ...) LB_OPT_##id,
#include "options/options.def"
#undef LB_OPTION
    LB_OPTIONS
};

/*
 * Whether machine.json keeps an option of `run` or `race`, so that --resume need not be told
 * again.
 */
enum lb_saving {
    LB_NOT_SAVED,
    LB_SAVED,       /* and --resume may be given another value */
    LB_SAVED_FIXED, /* and --resume refuses another value, since it shapes the trials */
};

#define LB_EVERY_COMMAND "*"
enum { LB_MOST_USES = 4 };

/* What an option means to some commands. */
struct lb_option_use {
    const char *commands; /* their names, with spaces between; or LB_EVERY_COMMAND */
    const char *help;
};

struct lb_option_spec {
    const char *name;
    const char *argument; /* as the help shows it; NULL for a switch */
    const char *fallback; /* the default, which the help shows too */
    enum lb_saving saving;
    struct lb_option_use uses[LB_MOST_USES];
};

extern const struct lb_option_spec lb_options[LB_OPTIONS];

/* What followed the command's name. */
struct lb_arguments {
    const char *command;           /* its name */
    const char *given[LB_OPTIONS]; /* NULL if absent, "" for a switch */
    lb_strings plugins, sources, cflags, operands;
    const char *command_line; /* the whole of it, quoted for a shell */
};

/* The value given, or else the default, or else NULL. */
const char *lb_option(const struct lb_arguments *arguments, enum lb_option option);
/* The help text with the default, or NULL if the command does not take the option. */
const char *lb_option_help(const char *command, enum lb_option option);
/* Ends the program, naming the flag, the value and what it accepts. */
__attribute__((noreturn)) void lb_refuse(enum lb_option option, const char *value,
                                         const char *accepted);

#endif
