#include "cli/arguments.h"

#include <getopt.h>
#include <stdlib.h>

#include "base/message.h"
#include "base/wording.h"
#include "build_info.h"
#include "cli/help.h"

enum { OPERAND = 1, FIRST_OPTION = 256 };

static const struct lb_command *find_command(const char *word)
{
    lb_strings names = {0};
    for (size_t i = 0; lb_command_at(i); i++) {
        if (lb_equal(lb_command_at(i)->name, word))
            return lb_command_at(i);
        LB_PUSH(names, lb_command_at(i)->name);
    }
    LB_PUSH(names, "--help");
    LB_PUSH(names, "--version");
    lb_die(LB_EXIT_USAGE, "unknown command '%s'%s; see 'lockbench --help'", word,
           lb_suggestion(word, names, ""));
}

/* Abbreviations are refused too: one that works today could be ambiguous in the next release. */
static void require_known(const struct lb_command *command, const char *word)
{
    const char *name = word + strspn(word, "-");
    const char *typed = lb_copy(name, strcspn(name, "="));
    lb_strings names = {0};
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (lb_option_help(command->name, option))
            LB_PUSH(names, lb_options[option].name);
    if (name - word != 2 || !lb_contains(names, typed))
        lb_die(LB_EXIT_USAGE, "unknown option '%.*s'%s; see 'lockbench %s --help'",
               (int)strcspn(word, "="), word, lb_suggestion(typed, names, "--"), command->name);
}

static void read_options(const struct lb_command *command, struct lb_arguments *arguments, int argc,
                         char *argv[])
{
    struct option table[LB_OPTIONS + 1] = {{0}};
    for (int i = 0; i < LB_OPTIONS; i++)
        table[i] = (struct option){.name = lb_options[i].name,
                                   .has_arg = lb_options[i].argument ? required_argument : 0,
                                   .val = FIRST_OPTION + i};
    /* '+' stops at the first operand, and '-' goes on past it. */
    const char *short_options = command->runs_program ? "+:h" : "-:h";
    for (int at = optind, code; (code = getopt_long(argc, argv, short_options, table, NULL)) != -1;
         at = optind) {
        if (code == OPERAND) {
            LB_PUSH(arguments->operands, optarg);
            continue;
        }
        if (code == 'h' || code == FIRST_OPTION + LB_OPT_HELP)
            lb_show_help(command);
        require_known(command, argv[at]);
        if (code < FIRST_OPTION)
            lb_die(LB_EXIT_USAGE, "%s %s", argv[at],
                   code == ':' ? "needs a value" : "takes no value");
        arguments->given[code - FIRST_OPTION] = optarg ? optarg : "";
        if (code == FIRST_OPTION + LB_OPT_PLUGIN)
            LB_PUSH(arguments->plugins, optarg);
        if (code == FIRST_OPTION + LB_OPT_SOURCE)
            LB_PUSH(arguments->sources, optarg);
        if (code == FIRST_OPTION + LB_OPT_CFLAGS)
            LB_PUSH(arguments->cflags, optarg);
    }
    for (int i = optind; i < argc; i++)
        LB_PUSH(arguments->operands, argv[i]);
}

const struct lb_command *lb_parse_arguments(int argc, char *argv[], struct lb_arguments *arguments)
{
    if (argc < 2)
        lb_die(LB_EXIT_USAGE, "no command given; try 'lockbench run' or 'lockbench --help'");
    if (lb_equal(argv[1], "--help") || lb_equal(argv[1], "-h") || lb_equal(argv[1], "help")) {
        if (argc > 2)
            lb_show_help(find_command(argv[2]));
        lb_show_overview();
    }
    if (lb_equal(argv[1], "--version")) {
        printf("lockbench %s\n", LB_VERSION);
        exit((int)lb_finish_output(LB_EXIT_OK));
    }
    lb_strings words = {0};
    for (int i = 0; i < argc; i++)
        LB_PUSH(words, i ? lb_shell_word(argv[i]) : "lockbench");
    const struct lb_command *command = find_command(argv[1]);
    *arguments =
        (struct lb_arguments){.command = command->name, .command_line = lb_join(words, " ")};
    read_options(command, arguments, argc - 1, argv + 1);
    if (arguments->operands.count && !command->operands)
        lb_die(LB_EXIT_USAGE, "unexpected argument '%s'; lists take commas, not spaces",
               arguments->operands.at[0]);
    return command;
}
