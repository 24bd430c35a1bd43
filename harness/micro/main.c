#include "base/message.h"
#include "build_info.h"
#include "measuring/machine/surroundings.h"
#include "measuring/machine/threads.h"
#include "micro/about.h"
#include "micro/benchmarks.h"
#include "micro/suite.h"
#include "support/must.h"

/* Takes our own options out of argv, and returns the plug-ins. */
static lb_strings take_own_options(int *argc, char *argv[])
{
    lb_strings plugins = {0};
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        if (lb_equal(argv[i], "--version")) {
            printf("lockbench-micro %s\n", LB_VERSION);
            exit((int)lb_finish_output(LB_EXIT_OK));
        }
        if (lb_equal(argv[i], "--help")) /* the library then adds its own flags, and exits */
            printf("Usage: %s\n%s\n\n", LB_MICRO_USAGE, LB_MICRO_SUMMARY);
        if (strncmp(argv[i], "--plugin=", strlen("--plugin=")) == 0)
            LB_PUSH(plugins, argv[i] + strlen("--plugin="));
        else if (!lb_equal(argv[i], "--plugin"))
            argv[kept++] = argv[i];
        else if (++i < *argc)
            LB_PUSH(plugins, argv[i]);
        else
            lb_die(LB_EXIT_USAGE, "--plugin needs a value");
    }
    argv[kept] = NULL;
    *argc = kept;
    return plugins;
}

static void *do_nothing(void *argument)
{
    return argument;
}

/* Until a process has had a second thread, glibc's locks skip their atomic instructions. */
static void become_threaded(void)
{
    pthread_t thread;
    const int error = lb_start_thread(&thread, do_nothing, NULL);
    if (error)
        lb_die(LB_EXIT_FAILED, "cannot start a thread: %s", strerror(error));
    LB_MUST(pthread_join(thread, NULL));
}

int main(int argc, char *argv[])
{
    lb_reset_surroundings();
    const lb_catalog catalog = lb_catalog_load(take_own_options(&argc, argv));
    (void)lb_catalog_select(catalog, "all"); /* loads the peers, and refuses a failing init */
    struct lb_topology topology = lb_topology_load();
    lb_topology_require_real(&topology);
    lb_micro_use_topology(&topology);
    lb_register_lock_benchmarks(catalog);
    lb_register_problems();
    become_threaded();
    const enum lb_exit status = lb_finish_output((enum lb_exit)lb_micro_main(argc, argv));
    lb_topology_destroy(&topology);
    lb_pool_free_all();
    return (int)status;
}
