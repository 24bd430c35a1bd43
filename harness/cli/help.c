#include "cli/help.h"

#include <stdlib.h>

enum { HELP_COLUMN = 25, HELP_WIDTH = 100 };

static void print_examples(const char *examples)
{
    const lb_strings lines = lb_split(examples, '\n');
    for (size_t i = 0; i < lines.count; i++)
        printf("  %s\n", lines.at[i]);
}

void lb_show_overview(void)
{
    printf("lockbench: which reader-writer lock suits this workload on this machine?\n\n"
           "Usage: lockbench COMMAND [OPTION]...\n\nCommands:\n");
    for (size_t i = 0; lb_command_at(i); i++)
        printf("  %-10s%s\n", lb_command_at(i)->name, lb_command_at(i)->summary);
    printf("\nExamples:\n");
    for (size_t i = 0; lb_command_at(i); i++)
        print_examples(lb_command_at(i)->examples);
    printf("\n'lockbench COMMAND --help' lists a command's options; --version shows the version.\n"
           "Exit status: %s.\n",
           LB_EXIT_STATUSES);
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

void lb_show_help(const struct lb_command *command)
{
    printf("Usage: lockbench %s [OPTION]... %s\n%s.\n\nOptions:\n", command->name,
           command->operands ? command->operands : "", command->summary);
    for (enum lb_option option = 0; option < LB_OPTIONS; option++) {
        const char *argument = lb_options[option].argument;
        if (!lb_option_help(command->name, option))
            continue;
        printf("%-*s", HELP_COLUMN,
               lb_format("  --%s %s", lb_options[option].name, argument ? argument : ""));
        print_wrapped(lb_option_help(command->name, option));
    }
    printf("\nExamples:\n");
    print_examples(command->examples);
    exit((int)lb_finish_output(LB_EXIT_OK));
}
