#include "plan/options.h"

#include "base/message.h"

const char lb_exit_statuses[] =
    "0 success, 1 a lock or a run failed, 2 bad usage or input, 130 interrupted";

const char lb_micro_summary[] =
    "A Google Benchmark program. For each lock: read/, write/, try/, init/, mix/ and handover/.\n"
    "Coordination problems: counter/, buffer/, philosophers/, semaphore/ and barrier/.";

const struct lb_command_spec lb_commands[LB_COMMANDS] = {
    [LB_RUN] = {.name = "run",
                .summary = "Measure locks over a grid of scenarios; write CSV, plots and a page",
                .examples = "lockbench run --locks pthread,mutex --threads 1,2 --reads 50,99\n"
                            "lockbench run --roles 3:1,1:3 --hold 20us\n"
                            "lockbench run --workload map:keys=100000:dist=zipf --reads 95"},
    [LB_REPORT] = {.name = "report",
                   .operands = "CSV|DIR|JSON...",
                   .summary = "Make the summary, plots and page from earlier runs",
                   .examples = "lockbench report results/a results/b --out results/both"},
    [LB_COMPARE] = {.name = "compare",
                    .operands = "OLD NEW",
                    .summary = "Show what changed between two runs, and if it is more than noise",
                    .examples = "lockbench compare results/a results/b --fail-below 10%"},
    [LB_CHECK] = {.name = "check",
                  .summary = "Test that each lock is correct and keeps its declared promises",
                  .examples = "lockbench check --locks textbook\n"
                              "lockbench check --plugin mine.so"},
    [LB_LIST_ALL] = {.name = "list",
                     .summary = "List locks and workloads, one a line",
                     .examples = "lockbench list"},
    [LB_TOPOLOGY] = {.name = "topology",
                     .summary = "Show the CPUs that may be used, and where each policy pins",
                     .examples = "lockbench topology --threads 4"},
};

#define PLUGIN "load locks from a shared object; repeatable"
#define BASELINE "the lock that ratios are taken against"
#define FORMAT "figure files: svg, png, pdf; the page needs svg, so it is always drawn"
#define HELP "show this help"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): long texts are split across lines */
const struct lb_option_spec lb_options[LB_OPTIONS] = {
    [LB_OPT_LOCKS] = {.name = "locks",
                      .saving = LB_SAVED_FIXED,
                      .argument = "A,B",
                      .help = {[LB_RUN] = "names, or the groups default, textbook, peers, all "
                                          "(default: default)",
                               [LB_CHECK] = "names or groups (default: the plug-ins', else all)",
                               [LB_REPORT] = "the locks to draw lines for (default: the leaders "
                                             "and the baseline)"}},
    [LB_OPT_PLUGIN] = {.name = "plugin",
                       .argument = "FILE",
                       .help = {[LB_RUN] = PLUGIN, [LB_CHECK] = PLUGIN, [LB_LIST_ALL] = PLUGIN}},
    [LB_OPT_THREADS] = {.name = "threads",
                        .saving = LB_SAVED_FIXED,
                        .argument = "1,2,4-8",
                        .help = {[LB_RUN] = "thread counts, up to 4096 (default: 1, 2, 4... up "
                                            "to the number of CPUs)",
                                 [LB_TOPOLOGY] = "thread counts to place (default: one per CPU)"}},
    [LB_OPT_READS] = {.name = "reads",
                      .saving = LB_SAVED_FIXED,
                      .argument = "0,50,99.9",
                      .fallback = "0,50,90,99,100",
                      .help = {[LB_RUN] = "percent of each thread's operations that are reads"}},
    [LB_OPT_ROLES] = {.name = "roles",
                      .saving = LB_SAVED_FIXED,
                      .argument = "3:1,1:3",
                      .help = {[LB_RUN] = "instead of --threads and --reads: that many pure "
                                          "readers and pure writers"}},
    [LB_OPT_WORKLOAD] = {.name = "workload",
                         .saving = LB_SAVED_FIXED,
                         .argument = "A,B:KEY=N",
                         .fallback = "counter",
                         .help = {[LB_RUN] = "workloads with their parameters, as in 'list'"}},
    [LB_OPT_HOLD] = {.name = "hold",
                     .saving = LB_SAVED_FIXED,
                     .argument = "0,100ns",
                     .fallback = "0",
                     .help = {[LB_RUN] = "busy work inside the lock"}},
    [LB_OPT_THINK] = {.name = "think",
                      .saving = LB_SAVED_FIXED,
                      .argument = "0,1us",
                      .fallback = "0",
                      .help = {[LB_RUN] = "busy work outside the lock"}},
    [LB_OPT_PIN] = {.name = "pin",
                    .saving = LB_SAVED_FIXED,
                    .argument = "POLICY,...",
                    .fallback = "cores",
                    .help = {[LB_RUN] = "cores, compact, spread or none, as in 'topology'"}},
    [LB_OPT_CPUS] = {.name = "cpus",
                     .saving = LB_SAVED_FIXED,
                     .argument = "0,2-5",
                     .help = {[LB_RUN] = "instead of --pin: these OS CPUs, in thread order"}},
    [LB_OPT_DURATION] = {.name = "duration",
                         .saving = LB_SAVED_FIXED,
                         .argument = "TIME",
                         .fallback = "50ms",
                         .help = {[LB_RUN] = "measured time of each trial"}},
    [LB_OPT_WARMUP] = {.name = "warmup",
                       .saving = LB_SAVED_FIXED,
                       .argument = "TIME",
                       .fallback = "10ms",
                       .help = {[LB_RUN] = "unmeasured time before it"}},
    [LB_OPT_REPEAT] = {.name = "repeat",
                       .saving = LB_SAVED_FIXED,
                       .argument = "N",
                       .fallback = "11",
                       .help = {[LB_RUN] = "rounds; an interval needs 6; a run has at most a "
                                           "million trials"}},
    [LB_OPT_PRECISION] = {.name = "precision",
                          .saving = LB_SAVED_FIXED,
                          .argument = "5%",
                          .help = {[LB_RUN] = "add rounds to scenarios until every interval is "
                                              "this near its median"}},
    [LB_OPT_BUDGET] = {.name = "budget",
                       .saving = LB_SAVED,
                       .argument = "TIME",
                       .fallback = "60s",
                       .help = {[LB_RUN] = "most time that --precision may add"}},
    [LB_OPT_SEED] = {.name = "seed",
                     .saving = LB_SAVED_FIXED,
                     .argument = "N",
                     .help = {[LB_RUN] = "fixes the order of locks and the mix of operations "
                                         "(default: random)"}},
    [LB_OPT_NO_LATENCY] = {.name = "no-latency",
                           .saving = LB_SAVED_FIXED,
                           .help = {[LB_RUN] = "time no acquisitions"}},
    [LB_OPT_LABEL] = {.name = "label",
                      .saving = LB_SAVED_FIXED,
                      .argument = "TEXT",
                      .fallback = "",
                      .help = {[LB_RUN] = "free text kept with each row"}},
    [LB_OPT_OUT] = {.name = "out",
                    .argument = "DIR",
                    .help = {[LB_RUN] = "a new folder for the results (default: results/DATE-TIME)",
                             [LB_REPORT] = "the folder to write to (default: the input, if that "
                                           "is one folder)"}},
    [LB_OPT_BASELINE] = {.name = "baseline",
                         .saving = LB_SAVED,
                         .argument = "LOCK",
                         .fallback = "pthread",
                         .help = {[LB_RUN] = BASELINE, [LB_REPORT] = BASELINE}},
    [LB_OPT_FORMAT] = {.name = "format",
                       .saving = LB_SAVED,
                       .argument = "A,B",
                       .fallback = "svg",
                       .help = {[LB_RUN] = FORMAT, [LB_REPORT] = FORMAT}},
    [LB_OPT_NO_REPORT] = {.name = "no-report", .help = {[LB_RUN] = "make no plots and no page"}},
    [LB_OPT_RESUME] = {.name = "resume",
                       .help = {[LB_RUN] = "complete the run in --out, with its settings"}},
    [LB_OPT_SHARD] = {.name = "shard",
                      .saving = LB_SAVED_FIXED,
                      .argument = "I/N",
                      .fallback = "1/1",
                      .help = {[LB_RUN] = "run only every Nth scenario, starting at the Ith"}},
    [LB_OPT_DRY_RUN] = {.name = "dry-run",
                        .help = {[LB_RUN] = "print the plan as CSV and run nothing"}},
    [LB_OPT_FAIL_BELOW] = {.name = "fail-below",
                           .argument = "10%",
                           .help = {[LB_COMPARE] = "exit 1 if a lock became slower by more than "
                                                   "this, or began to fail"}},
    [LB_OPT_HELP] = {.name = "help", .help = {HELP, HELP, HELP, HELP, HELP, HELP}},
};

/* NOLINTEND(bugprone-suspicious-missing-comma) */

const char *lb_option(const struct lb_arguments *arguments, enum lb_option option)
{
    return arguments->given[option] ? arguments->given[option] : lb_options[option].fallback;
}

const char *lb_option_help(enum lb_command command, enum lb_option option)
{
    const struct lb_option_spec *spec = &lb_options[option];
    if (!spec->help[command] || !spec->fallback || !*spec->fallback)
        return spec->help[command];
    return lb_format("%s (default: %s)", spec->help[command], spec->fallback);
}

void lb_refuse(enum lb_option option, const char *value, const char *accepted)
{
    lb_die(LB_EXIT_USAGE, "--%s: bad value '%s'; expected %s", lb_options[option].name, value,
           accepted);
}
