/* Commands and options as tables, which yield the parser, the help and the man page. */
#ifndef LB_PLAN_OPTIONS_H
#define LB_PLAN_OPTIONS_H

#include <stdint.h>

#include "base/text.h"

enum lb_command { LB_RUN, LB_REPORT, LB_COMPARE, LB_CHECK, LB_LIST_ALL, LB_TOPOLOGY, LB_COMMANDS };

enum lb_option {
    LB_OPT_LOCKS,
    LB_OPT_PLUGIN,
    LB_OPT_THREADS,
    LB_OPT_READS,
    LB_OPT_ROLES,
    LB_OPT_WORKLOAD,
    LB_OPT_HOLD,
    LB_OPT_THINK,
    LB_OPT_PIN,
    LB_OPT_CPUS,
    LB_OPT_DURATION,
    LB_OPT_WARMUP,
    LB_OPT_REPEAT,
    LB_OPT_PRECISION,
    LB_OPT_BUDGET,
    LB_OPT_SEED,
    LB_OPT_NO_LATENCY,
    LB_OPT_LABEL,
    LB_OPT_OUT,
    LB_OPT_BASELINE,
    LB_OPT_FORMAT,
    LB_OPT_NO_REPORT,
    LB_OPT_RESUME,
    LB_OPT_SHARD,
    LB_OPT_DRY_RUN,
    LB_OPT_FAIL_BELOW,
    LB_OPT_HELP,
    LB_OPTIONS
};

struct lb_command_spec {
    const char *name, *operands, *summary;
    const char *examples; /* one a line */
};

/* Whether machine.json keeps an option of `run`, so that --resume need not be told again. */
enum lb_saving {
    LB_NOT_SAVED,
    LB_SAVED,       /* and --resume may be given another value */
    LB_SAVED_FIXED, /* and --resume refuses another value, since it shapes the trials */
};

struct lb_option_spec {
    const char *name;
    const char *argument; /* NULL for a switch */
    const char *fallback;
    enum lb_saving saving;
    const char *help[LB_COMMANDS]; /* set for the commands that take it */
};

extern const struct lb_command_spec lb_commands[LB_COMMANDS];
extern const struct lb_option_spec lb_options[LB_OPTIONS];
extern const char lb_exit_statuses[], lb_micro_summary[];

struct lb_arguments {
    enum lb_command command;
    const char *given[LB_OPTIONS]; /* NULL if absent, "" for a switch */
    lb_strings plugins, operands;
    const char *command_line;
};

/* The value given, or else the default, or else NULL. */
const char *lb_option(const struct lb_arguments *arguments, enum lb_option option);
/* The help text with the default, or NULL if the command does not take the option. */
const char *lb_option_help(enum lb_command command, enum lb_option option);
/* Ends the program, naming the flag, the value and what it accepts. */
__attribute__((noreturn)) void lb_refuse(enum lb_option option, const char *value,
                                         const char *accepted);

#endif
