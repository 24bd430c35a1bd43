/* Prints a man page from the tables of commands and options, when the project is built. */
#include "base/message.h"
#include "build_info.h"
#include "cli/commands.h"
#include "micro/about.h"

static void print_roff(const char *before, const char *text)
{
    fputs(before, stdout);
    fputs("\\&", stdout); /* or a leading dot or apostrophe would start a request */
    for (; *text; text++) {
        if (*text == '-')
            fputs("\\-", stdout);
        else if (*text == '\n')
            fputs("\n\\&", stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void print_head(const char *program, const char *purpose, const char *synopsis)
{
    printf(".TH %s 1 \"\" \"lockbench %s\"\n.nh\n.ad l\n.SH NAME\n%s \\- %s\n", program, LB_VERSION,
           program, purpose);
    print_roff(".SH SYNOPSIS\n", synopsis);
}

static void print_command(const struct lb_command *command)
{
    print_roff(".SS ",
               lb_format("%s %s", command->name, command->operands ? command->operands : ""));
    print_roff("", lb_format("%s.", command->summary));
    for (enum lb_option option = 0; option < LB_OPTIONS; option++) {
        const char *argument = lb_options[option].argument;
        if (!lb_option_help(command->name, option))
            continue;
        print_roff(".TP\n.B ",
                   lb_format("--%s %s", lb_options[option].name, argument ? argument : ""));
        print_roff("", lb_option_help(command->name, option));
    }
    print_roff(".PP\n.EX\n", command->examples);
    puts(".EE");
}

static void print_lockbench(void)
{
    print_head("lockbench", "find the reader-writer lock that suits a workload and a machine",
               "lockbench COMMAND [OPTION]...");
    print_roff(".SH DESCRIPTION\n",
               "Lists multiply into a grid. A scenario is one point of the grid; a trial is one "
               "lock in one scenario, once; a round is every trial once. Tables go to standard "
               "output, progress and warnings to standard error.");
    puts(".SH COMMANDS");
    for (size_t i = 0; lb_command_at(i); i++)
        print_command(lb_command_at(i));
    print_roff(".SH ENVIRONMENT\n.TP\n.B NO_COLOR\n", "turns colour off");
    print_roff(".TP\n.B HWLOC_SYNTHETIC, HWLOC_XMLFILE\n",
               "another machine's topology, for topology and run --dry-run");
}

static void print_micro(void)
{
    print_head("lockbench-micro", "micro-benchmarks of locks and coordination problems",
               LB_MICRO_USAGE);
    print_roff(".SH DESCRIPTION\n", LB_MICRO_SUMMARY);
    print_roff(".SH OPTIONS\n.TP\n.B ", "--plugin FILE");
    print_roff("", lb_option_help("run", LB_OPT_PLUGIN));
    print_roff(".TP\n.B ", "--benchmark_FLAG=VALUE");
    print_roff("", "any flag of Google Benchmark; --help lists them");
}

int main(int argc, char *argv[])
{
    const bool micro = argc > 1 && lb_equal(argv[1], "lockbench-micro");
    if (micro)
        print_micro();
    else
        print_lockbench();
    print_roff(".SH EXIT STATUS\n", LB_EXIT_STATUSES);
    print_roff(".SH SEE ALSO\n", lb_format("%s(1), and the pages in share/doc/lockbench",
                                           micro ? "lockbench" : "lockbench-micro"));
    return (int)lb_finish_output(LB_EXIT_OK);
}
