#include "cli/arguments.h"

#include <getopt.h>
#include <stdlib.h>

#include "base/message.h"
#include "build_info.h"

enum { OPERAND = 1, FIRST_OPTION = 256, HELP_COLUMN = 25, HELP_WIDTH = 100 };

static void print_examples(const char *examples)
{
    const lb_strings lines = lb_split(examples, '\n');
    for (size_t i = 0; i < lines.count; i++)
        printf("  %s\n", lines.at[i]);
}

__attribute__((noreturn)) static void show_overview(void)
{
    printf("lockbench: which reader-writer lock suits this workload on this machine?\n\n"
           "Usage: lockbench COMMAND [OPTION]...\n\nCommands:\n");
    for (size_t i = 0; i < LB_COMMANDS; i++)
        printf("  %-10s%s\n", lb_commands[i].name, lb_commands[i].summary);
    printf("\nExamples:\n");
    for (size_t i = 0; i < LB_COMMANDS; i++)
        print_examples(lb_commands[i].examples);
    printf("\n'lockbench COMMAND --help' lists a command's options; --version shows the version.\n"
           "Exit status: %s.\n",
           lb_exit_statuses);
    exit((int)lb_finish_output(LB_EXIT_OK));
}

static void print_wrapped(const char *text)
{
    const lb_strings words = lb_split(text, ' ');
    size_t column = HELP_COLUMN;
    for (size_t i = 0; i < words.count; i++) {
        if (column + 1 + strlen(words.at[i]) > HELP_WIDTH) {
            printf("\n%*s", HELP_COLUMN, "");
            column = HELP_COLUMN;
        }
        printf(" %s", words.at[i]);
        column += 1 + strlen(words.at[i]);
    }
    putchar('\n');
}

__attribute__((noreturn)) static void show_help(enum lb_command command)
{
    const struct lb_command_spec *spec = &lb_commands[command];
    printf("Usage: lockbench %s [OPTION]... %s\n%s.\n\nOptions:\n", spec->name,
           spec->operands ? spec->operands : "", spec->summary);
    for (enum lb_option option = 0; option < LB_OPTIONS; option++) {
        const char *argument = lb_options[option].argument;
        if (!lb_option_help(command, option))
            continue;
        printf("%-*s", HELP_COLUMN,
               lb_format("  --%s %s", lb_options[option].name, argument ? argument : ""));
        print_wrapped(lb_option_help(command, option));
    }
    printf("\nExamples:\n");
    print_examples(spec->examples);
    exit((int)lb_finish_output(LB_EXIT_OK));
}

static enum lb_command find_command(const char *word)
{
    lb_strings names = {0};
    for (size_t i = 0; i < LB_COMMANDS; i++)
        LB_PUSH(names, lb_commands[i].name);
    const size_t position = lb_position(names, word);
    if (position < LB_COMMANDS)
        return (enum lb_command)position;
    LB_PUSH(names, "--help");
    LB_PUSH(names, "--version");
    lb_die(LB_EXIT_USAGE, "unknown command '%s'%s; see 'lockbench --help'", word,
           lb_suggestion(word, names, ""));
}

/* Abbreviations are refused too: one that works today could be ambiguous in the next release. */
static void require_known(enum lb_command command, const char *word)
{
    const char *name = word + strspn(word, "-");
    const char *typed = lb_copy(name, strcspn(name, "="));
    lb_strings names = {0};
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (lb_options[option].help[command])
            LB_PUSH(names, lb_options[option].name);
    if (name - word != 2 || lb_position(names, typed) == names.count)
        lb_die(LB_EXIT_USAGE, "unknown option '%.*s'%s; see 'lockbench %s --help'",
               (int)strcspn(word, "="), word, lb_suggestion(typed, names, "--"),
               lb_commands[command].name);
}

static void read_options(struct lb_arguments *arguments, int argc, char *argv[])
{
    struct option table[LB_OPTIONS + 1] = {{0}};
    for (int i = 0; i < LB_OPTIONS; i++)
        table[i] = (struct option){.name = lb_options[i].name,
                                   .has_arg = lb_options[i].argument ? required_argument : 0,
                                   .val = FIRST_OPTION + i};
    for (int at = optind, code; (code = getopt_long(argc, argv, "-:h", table, NULL)) != -1;
         at = optind) {
        if (code == OPERAND) {
            LB_PUSH(arguments->operands, optarg);
            continue;
        }
        if (code == 'h' || code == FIRST_OPTION + LB_OPT_HELP)
            show_help(arguments->command);
        require_known(arguments->command, argv[at]);
        if (code < FIRST_OPTION)
            lb_die(LB_EXIT_USAGE, "%s %s", argv[at],
                   code == ':' ? "needs a value" : "takes no value");
        arguments->given[code - FIRST_OPTION] = optarg ? optarg : "";
        if (code == FIRST_OPTION + LB_OPT_PLUGIN)
            LB_PUSH(arguments->plugins, optarg);
    }
    for (int i = optind; i < argc; i++)
        LB_PUSH(arguments->operands, argv[i]);
}

struct lb_arguments lb_parse_arguments(int argc, char *argv[])
{
    if (argc < 2)
        lb_die(LB_EXIT_USAGE, "no command given; try 'lockbench run' or 'lockbench --help'");
    if (lb_equal(argv[1], "--help") || lb_equal(argv[1], "-h") || lb_equal(argv[1], "help")) {
        if (argc > 2)
            show_help(find_command(argv[2]));
        show_overview();
    }
    if (lb_equal(argv[1], "--version")) {
        printf("lockbench %s\n", LB_VERSION);
        exit((int)lb_finish_output(LB_EXIT_OK));
    }
    lb_strings words = {0};
    for (int i = 0; i < argc; i++)
        LB_PUSH(words, i ? lb_shell_word(argv[i]) : "lockbench");
    struct lb_arguments arguments = {.command = find_command(argv[1]),
                                     .command_line = lb_join(words, " ")};
    read_options(&arguments, argc - 1, argv + 1);
    if (arguments.operands.count && !lb_commands[arguments.command].operands)
        lb_die(LB_EXIT_USAGE, "unexpected argument '%s'; lists take commas, not spaces",
               arguments.operands.at[0]);
    return arguments;
}
