#include "measuring/profile/profiler.h"

#include <ctype.h>
#include <sys/auxv.h>

#include "base/file.h"
#include "base/message.h"
#include "measuring/outside/waits.h"
#include "measuring/process/interrupts.h"
#include "measuring/profile/attached.h"
#include "measuring/profile/families.h"
#include "measuring/profile/foreground.h"
#include "measuring/profile/window.h"
#include "measuring/program/environment.h"
#include "measuring/program/libdw.h"
#include "measuring/program/symbols.h"
#include "preload/common/board.h"
#include "preload/common/ownership.h"
#include "support/clock.h"
#include "support/order.h"

/* The typical time between two readings of the clock with nothing in between. */
static uint64_t clock_cost_ns(void)
{
    double gaps[1001];
    for (size_t i = 0; i < LB_COUNT(gaps); i++) {
        const uint64_t start = lb_now();
        gaps[i] = (double)(lb_now() - start);
    }
    qsort(gaps, LB_COUNT(gaps), sizeof(gaps[0]), lb_ascending);
    return (uint64_t)gaps[LB_COUNT(gaps) / 2];
}

/*
 * The kernel keeps the coarse clock in a page beside the vDSO. The layout of that page is not
 * fixed, so this searches it for the time. Returns 0 if it is not there.
 */
static int64_t find_tick_offset(void)
{
    const char *map = lb_read_file("/proc/self/maps", NULL);
    const char *line = map ? strstr(map, "[vvar]") : NULL;
    while (line && line > map && line[-1] != '\n')
        line--;
    const uintptr_t page = line ? (uintptr_t)strtoull(line, NULL, 16) : 0;
    const volatile uint64_t *words = (const uint64_t *)page;
    for (int attempt = 0; page && attempt < 3; attempt++) {
        const uint64_t now = lb_clock_ns(CLOCK_MONOTONIC_COARSE);
        for (size_t i = 0; i + 1 < 4096 / sizeof(*words); i++)
            if (words[i] == now / LB_SECOND && words[i + 1] == now % LB_SECOND)
                return (intptr_t)((uintptr_t)&words[i] - getauxval(AT_SYSINFO_EHDR));
    }
    return 0;
}

static void open_ledger(struct lb_ledger *ledger)
{
    ledger->clock_ns = clock_cost_ns();
    ledger->tick_offset = find_tick_offset();
    ledger->groups_used = LB_FIRST_GROUP;
    for (enum lb_primitive primitive = LB_RWLOCK; primitive < LB_FIRST_GROUP; primitive++)
        ledger->groups[primitive].primitive = primitive;
    for (size_t i = 0; i < LB_LISTED_THREADS; i++) {
        const int error = lb_ownership_init(&ledger->threads[i].ownership, PTHREAD_PROCESS_SHARED);
        if (error)
            lb_die(LB_EXIT_FAILED, "cannot make a robust mutex, which profiling needs: %s",
                   strerror(error));
    }
}

/* The start and the stop of the server are no part of its profile. */
static struct lb_observed observe_server(const struct lb_profile_request *request,
                                         const struct lb_launch *launch, struct lb_profile *profile)
{
    struct lb_server server = {.client = request->client, .timeout_ns = request->timeout_ns};
    lb_catch_interrupts();
    if (!lb_start_server(&server, launch)) {
        const struct lb_outcome outcome = lb_stop_server(&server);
        lb_die(lb_interrupted() ? LB_EXIT_INTERRUPTED : LB_EXIT_FAILED, "%s", outcome.cause);
    }
    const struct lb_ledger *before = lb_copy_ledger(launch->board->memory);
    struct lb_observer *observer = lb_start_observing(
        (struct lb_subject){.tree = &server.tree, .board = launch->board, .cpus = launch->cpus});
    lb_start_load(&server);
    const uint64_t deadline = request->timeout_ns ? lb_now() + request->timeout_ns : LB_FOREVER;
    while (!lb_await_load(&server, lb_now() + lb_observe(observer)))
        if (lb_now() >= deadline)
            lb_give_up_load(&server, request->timeout_ns);
    struct lb_observed observed = lb_stop_observing(observer, profile);
    struct lb_ledger *during = lb_copy_ledger(launch->board->memory);
    lb_subtract_ledger(during, before);
    observed.ledger = during;
    observed.outcome = lb_stop_server(&server);
    return observed;
}

static const char *cause_of_nothing(const struct lb_command_line *command,
                                    const struct lb_ledger *ledger, lb_strings unprofiled)
{
    if (*command->suspicion)
        return command->suspicion;
    if (unprofiled.count)
        return lb_format("Not profiled: %s.", lb_one_line(lb_join(unprofiled, "; ")));
    return ledger->processes
               ? "It may have locks of its own. " LB_UNREACHABLE_CHILDREN
               : "The profiling library was not loaded into it, or could not reach /proc.";
}

__attribute__((noreturn)) static void refuse_empty_profile(const struct lb_profile_request *request,
                                                           const struct lb_observed *observed,
                                                           lb_strings unprofiled)
{
    if (observed->outcome.ending == LB_INTERRUPTED)
        lb_die(LB_EXIT_INTERRUPTED, "interrupted before the program took any lock");
    if (observed->outcome.ending != LB_FINISHED)
        lb_die(LB_EXIT_FAILED,
               request->client ? "%s. No lock was seen" : "%s before it took any rwlock or mutex",
               observed->outcome.cause);
    lb_refuse_background("lock", observed->left_running);
    lb_die(LB_EXIT_USAGE,
           "the program took no rwlock and no mutex of pthread's%s, so there is no profile. %s",
           request->client ? " while the load ran" : "",
           cause_of_nothing(&request->program, observed->ledger, unprofiled));
}

static void add_notes(struct lb_profile *profile, const struct lb_profile_request *request,
                      const struct lb_observed *observed)
{
    const struct lb_outcome outcome = observed->outcome;
    if (outcome.ending == LB_CRASHED || outcome.ending == LB_HUNG)
        LB_PUSH(profile->notes,
                lb_format("%c%s. The profile is of its run until then.",
                          toupper((unsigned char)*outcome.cause), outcome.cause + 1));
    if (observed->left_running.count)
        LB_PUSH(profile->notes,
                lb_format("The program left processes running (%s), and the profile ends here. %s",
                          lb_join(observed->left_running, ", "), LB_BACKGROUND_REMEDY));
    if (observed->watcher)
        return;
    if (*request->program.suspicion)
        LB_PUSH(profile->notes, request->program.suspicion);
    LB_PUSH(profile->notes, lb_format("Waits on other futexes, such as a library's own locks, were "
                                      "not watched. For those, %s.",
                                      lb_load_libdw()));
}

static struct lb_observed observe_program(const struct lb_profile_request *request,
                                          struct lb_profile *profile)
{
    const struct lb_board board = lb_make_board(sizeof(struct lb_ledger));
    open_ledger(board.memory);
    struct lb_launch launch = {.command = &request->program,
                               .environment = lb_plain_environment(),
                               .board = &board,
                               .cpus = request->cpus,
                               .shares_terminal = !request->client};
    lb_add_preload(&launch.environment, "profile");
    lb_set_variable(&launch.environment, LB_PROFILE_VARIABLE, board.address);
    profile->command = lb_command_text(request->program.words);
    profile->has_go = request->program.is_go;
    return request->client ? observe_server(request, &launch, profile)
                           : lb_observe_in_foreground(&launch, profile);
}

/*
 * For a static program, "no waits" is a valid answer. For any other, the user expected locks, so it
 * is an error.
 */
static bool is_empty(const struct lb_profile *profile, const struct lb_profile_request *request,
                     const struct lb_observed *observed)
{
    const bool is_answer = request->attached || (*request->program.suspicion &&
                                                 observed->outcome.ending == LB_FINISHED &&
                                                 !observed->left_running.count);
    return !profile->families.count && !profile->waits.count && !(is_answer && profile->is_watched);
}

struct lb_profiled lb_take_profile(const struct lb_profile_request *request)
{
    struct lb_profiled result = {0};
    struct lb_profile *profile = &result.profile;
    const struct lb_observed observed =
        request->attached ? lb_observe_attached(request->attached, request->duration_ns, profile)
                          : observe_program(request, profile);
    result.ending = observed.outcome.ending;
    lb_add_families(profile, observed.ledger, observed.totals);
    const lb_numbers *stacks =
        observed.watcher ? lb_add_watched_frames(profile, observed.watcher) : NULL;
    result.notes = lb_name_frames(profile, request->folder);
    if (stacks)
        lb_add_waits(profile, observed.watcher, stacks);
    if (is_empty(profile, request, &observed))
        refuse_empty_profile(request, &observed, profile->unprofiled);
    add_notes(profile, request, &observed);
    return result;
}
