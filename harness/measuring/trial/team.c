#include "measuring/trial/team.h"

#include <lockbench/barrier.h>
#include <math.h>
#include <unistd.h>

#include "base/wording.h"
#include "engine/random.h"
#include "format/columns.h"
#include "measuring/machine/surroundings.h"
#include "measuring/machine/threads.h"
#include "measuring/process/child.h"
#include "measuring/trial/ping.h"
#include "measuring/trial/rehearsal.h"
#include "measuring/trial/staller.h"
#include "measuring/trial/totals.h"
#include "measuring/trial/usage.h"
#include "support/lines.h"
#include "support/posix.h"
#include "support/seam.h"

struct member {
    struct team *team;
    struct lb_worker *worker;
    uint32_t index;
};

struct team {
    struct lb_window window;
    struct lb_store store;
    struct lb_ping ping;
    struct lb_staller staller;
    const struct lb_trial *trial;
    struct lb_team_reply *reply;
    struct lb_lock *locks;
    struct lb_rehearsal rehearsal;
    struct member *members;
    pthread_t *threads;
    pid_t *thread_ids;
    bool *slept; /* for each worker: whether it did in its loop */
    struct lb_worker **workers;
    uint32_t ping_partner; /* the first thread on another CPU than thread 0, or 0 */
    double core_to_core_ns;
    struct lb_barrier all; /* the workers and the controller */
    sem_t started, opened;
    pthread_t stalling_thread;
    _Atomic uint32_t prepared, awake;
    atomic_flag abandoned;
};

enum culprit { LOCK, MACHINE };

/* Reports an error from any thread. Ending the process is what releases the other threads. */
__attribute__((noreturn)) static void abandon(struct team *team, enum culprit culprit,
                                              const char *step, int error)
{
    while (atomic_flag_test_and_set(&team->abandoned))
        lb_yield();
    team->reply->status = LB_CRASH;
    team->reply->machine_failed = culprit == MACHINE || error == ENOMEM;
    (void)snprintf(team->reply->note, sizeof(team->reply->note), "%s: %s", step, strerror(error));
    lb_finish_child();
}

/* Puts the calling worker on its CPU, or on all that are allowed, under the ordinary policy. */
static void take_place(const struct member *self)
{
    const struct lb_trial *trial = self->team->trial;
    const lb_numbers cpus = trial->scenario->cpus;
    int error = cpus.count ? lb_pin_thread(trial->topology, cpus.at[self->index % cpus.count])
                           : lb_unpin_thread(trial->topology);
    if (error)
        abandon(self->team, MACHINE, "cannot pin a thread to its CPU", error);
    error = lb_schedule_ordinarily();
    if (error)
        abandon(self->team, MACHINE, "cannot give a thread the ordinary scheduling policy", error);
}

/* Runs in the worker after pinning, so that its memory is local and touched before the start. */
static void prepare(struct member *self)
{
    struct team *team = self->team;
    const struct lb_trial *trial = team->trial;
    const struct lb_scenario_plan *scenario = trial->scenario;
    /* A timed operation costs about three clock reads, and under contention perhaps a hand-over. */
    const double clock_reads_per_gap = scenario->threads > 1 ? 800 : 400;
    struct lb_worker *worker = lb_alloc_lines(1, sizeof(*worker));
    struct lb_handle *handles = lb_alloc_lines(team->store.lock_count, sizeof(*handles));
    if (!worker || !handles)
        abandon(team, MACHINE, "cannot prepare a thread", ENOMEM);
    team->workers[self->index] = self->worker = worker;
    worker->window = &team->window;
    worker->store = &team->store;
    worker->handles = handles;
    worker->last_read = lb_read_threshold(lb_thread_read_pct(scenario, self->index));
    worker->hold_turns = lb_busy_turns(&trial->calibration, scenario->hold_ns);
    worker->think_turns = lb_busy_turns(&trial->calibration, scenario->think_ns);
    worker->sample_gap_ns =
        trial->untimed ? 0 : (uint64_t)(clock_reads_per_gap * trial->calibration.clock_ns) + 1;
    worker->draws = lb_subseed(trial->seed, self->index);
    worker->random = lb_subseed(worker->draws, 0);
    for (size_t i = 0; i < team->store.lock_count; i++) {
        const int error = lb_attach(&handles[i], &team->locks[i]);
        if (error)
            abandon(team, LOCK, "attach failed", error);
    }
}

static void yield_until_all(const struct team *team, const _Atomic uint32_t *count)
{
    while (atomic_load(count) < team->trial->scenario->threads)
        lb_yield();
}

static void measure_distance(struct member *self)
{
    struct team *team = self->team;
    if (!team->ping_partner || (self->index != 0 && self->index != team->ping_partner))
        return;
    yield_until_all(team, &team->prepared);
    if (self->index == 0)
        team->core_to_core_ns = lb_ping(&team->ping);
    else
        lb_pong(&team->ping);
}

static void *work(void *argument)
{
    struct member *self = argument;
    struct team *team = self->team;
    team->thread_ids[self->index] = gettid();
    take_place(self);
    const int error = lb_rehearse(&team->rehearsal, self->index);
    if (error)
        abandon(team, LOCK, "attach failed", error);
    (void)lb_barrier_wait(&team->all); /* until the measured locks exist */
    prepare(self);
    take_place(self); /* again, in case the lock's code has changed it */
    lb_sign_of_life(0);
    atomic_fetch_add(&team->prepared, 1);
    measure_distance(self);

    /* Sleep until all are ready, then yield until all are awake: nobody gets a head start. */
    (void)lb_barrier_wait(&team->all);
    if (atomic_fetch_add(&team->awake, 1) + 1 == team->trial->scenario->threads)
        lb_sem_give(&team->started);
    lb_sign_of_life(0);
    const int64_t sleeps = lb_own_sleeps();
    yield_until_all(team, &team->awake);

    team->trial->scenario->workload.type->run(self->worker);
    team->slept[self->index] = lb_own_sleeps() > sleeps;
    lb_sign_of_life(0);
    (void)lb_barrier_wait(&team->all); /* The controller may still need our CPU clock. */
    for (size_t i = 0; i < team->store.lock_count; i++)
        lb_detach(&self->worker->handles[i]);
    lb_sign_of_life(0);
    return NULL;
}

static void *stall(void *argument)
{
    struct team *team = argument;
    lb_sem_take(&team->opened);
    const int error = lb_stall_reader(&team->staller, &team->locks[0]);
    if (error)
        abandon(team, LOCK, "attach failed", error);
    return NULL;
}

/* It is not pinned, and it inherits the controller's short slices, so that it wakes on time. */
static void start_staller(struct team *team)
{
    struct lb_staller *staller = &team->staller;
    staller->trial = team->trial;
    staller->measured = &team->reply->measured;
    staller->workers = team->workers;
    staller->worker.window = &team->window;
    staller->worker.store = &team->store;
    const int error = lb_start_thread(&team->stalling_thread, stall, team);
    if (error)
        abandon(team, MACHINE, "cannot start enough threads (see ulimit -u and -v)", error);
}

/* A writer that copies can retire gigabytes a second, and a stalled reader lets none be freed. */
static uint64_t retention_limit(void)
{
    const uint64_t usual = UINT64_C(1) << 30;
    const long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? LB_MIN(usual, (uint64_t)pages * (uint64_t)getpagesize() / 8) : usual;
}

/* Filling, checking or freeing millions of keys takes seconds. */
static void allow_time_for_data(const struct team *team)
{
    const struct lb_trial *trial = team->trial;
    const uint64_t pieces = lb_store_pieces(&trial->scenario->workload, lb_kind_of(trial->lock));
    lb_sign_of_life(pieces * 5 * LB_US);
}

static uint32_t first_on_another_cpu(const struct lb_scenario_plan *scenario)
{
    for (uint32_t i = 1; i < LB_MIN(scenario->threads, scenario->cpus.count); i++)
        if (scenario->cpus.at[i] != scenario->cpus.at[0])
            return i;
    return 0;
}

static void set_up(struct team *team)
{
    const struct lb_trial *trial = team->trial;
    const struct lb_scenario_plan *scenario = trial->scenario;
    allow_time_for_data(team);
    int error = lb_store_create(&team->store, &scenario->workload, lb_kind_of(trial->lock));
    team->store.most_retained = retention_limit();
    team->locks = lb_alloc_lines(team->store.lock_count, sizeof(*team->locks));
    team->members = lb_alloc_lines(scenario->threads, sizeof(*team->members));
    team->threads = lb_alloc_lines(scenario->threads, sizeof(*team->threads));
    team->thread_ids = lb_alloc_lines(scenario->threads, sizeof(*team->thread_ids));
    team->slept = lb_alloc_lines(scenario->threads, sizeof(*team->slept));
    team->workers = lb_alloc_lines(scenario->threads, sizeof(struct lb_worker *));
    if (error || !team->locks || !team->members || !team->threads || !team->thread_ids ||
        !team->slept || !team->workers)
        abandon(team, MACHINE, "cannot set up the workload", ENOMEM);
    lb_sign_of_life(0);
    struct lb_surroundings surroundings;
    lb_save_surroundings(&surroundings);
    error = lb_rehearsal_init(&team->rehearsal, trial);
    if (error)
        abandon(team, LOCK, "init failed", error);
    lb_restore_surroundings(&surroundings);
    error = lb_window_init(&team->window);
    if (error)
        abandon(team, MACHINE, "cannot create a timer", error);
    LB_MUST(lb_barrier_init(&team->all, scenario->threads + 1));
    LB_MUST_SYS(sem_init(&team->started, 0, 0));
    LB_MUST_SYS(sem_init(&team->opened, 0, 0));
    team->ping_partner = first_on_another_cpu(scenario);
    for (uint32_t i = 0; i < scenario->threads; i++) {
        team->members[i] = (struct member){.team = team, .index = i};
        error = lb_start_thread(&team->threads[i], work, &team->members[i]);
        if (error)
            abandon(team, MACHINE, "cannot start enough threads (see ulimit -u and -v)", error);
    }
}

/* Replaces the spare lock by those that are measured, and lets the workers attach to them. */
static void create_locks(struct team *team)
{
    struct lb_surroundings surroundings;
    lb_save_surroundings(&surroundings);
    lb_rehearsal_destroy(&team->rehearsal);
    for (size_t i = 0; i < team->store.lock_count; i++) {
        const int error = lb_lock_create(&team->locks[i], team->trial->lock);
        if (error)
            abandon(team, LOCK, "init failed", error);
    }
    allow_time_for_data(team);
    const int error = lb_store_use_lock(&team->store, &team->locks[0]);
    if (error)
        abandon(team, LOCK, "map_reserve or attach failed", error);
    lb_restore_surroundings(&surroundings);
    lb_ask_for_short_slices(); /* again, in case the lock's code has undone it */
    lb_sign_of_life(0);
    (void)lb_barrier_wait(&team->all);
}

/* Opens and closes the window, and reads the kernel's counters at both edges. */
static void hold_window(struct team *team, const struct lb_watch *watch,
                        struct lb_counters *opening, struct lb_counters *closing)
{
    const struct lb_trial *trial = team->trial;
    const uint64_t refresh_ns = LB_MAX(100 * LB_US, trial->duration_ns / 200);
    (void)lb_barrier_wait(&team->all);
    lb_sem_take(&team->started);
    lb_sign_of_life(trial->warmup_ns + trial->duration_ns);
    lb_window_sleep_until(&team->window, lb_now() + trial->warmup_ns);

    /*
     * In a crowd, any system call can cost us the CPU for long. So none comes between each edge of
     * the window and its snapshot of the usage.
     */
    const uint64_t read_from = lb_now();
    lb_read_counters(watch, opening);
    lb_refresh_usage(team->threads, trial->scenario->threads, refresh_ns);
    opening->at_ns = lb_now();
    lb_window_open(&team->window, opening->at_ns);
    opening->usage = lb_usage_so_far();
    opening->reading_ns = opening->at_ns - read_from;
    lb_sem_give(&team->opened);
    lb_sign_of_life(trial->duration_ns);
    lb_window_sleep_until(&team->window, opening->at_ns + trial->duration_ns);

    lb_refresh_usage(team->threads, trial->scenario->threads, refresh_ns);
    closing->at_ns = lb_now();
    lb_window_close(&team->window, closing->at_ns);
    closing->usage = lb_usage_so_far();
    lb_read_counters(watch, closing);
    closing->reading_ns = lb_now() - closing->at_ns;
    lb_sign_of_life(0);
}

static void note_usage(const struct lb_trial *trial, const struct lb_counters *opening,
                       const struct lb_counters *closing, struct lb_measurement *measured)
{
    const struct lb_usage before = opening->usage;
    const struct lb_usage after = closing->usage;
    measured->seconds = (double)(closing->at_ns - opening->at_ns) / 1e9;
    /*
     * With very many threads the kernel's CPU times are not brought up to date, and could add up to
     * more than the window allows.
     */
    measured->cpu_seconds =
        fmin((double)LB_MAX(after.cpu_us - before.cpu_us, 0) / 1e6,
             measured->seconds * lb_topology_count(trial->topology, HWLOC_OBJ_PU));
    measured->voluntary_switches = (double)(after.voluntary_switches - before.voluntary_switches);
    measured->involuntary_switches =
        (double)LB_MAX(after.involuntary_switches - before.involuntary_switches, 0);
}

/* Call while the locks still exist, since a whole map holds the data. */
static void judge_data(struct team *team)
{
    struct lb_team_reply *reply = team->reply;
    allow_time_for_data(team);
    const char *violation =
        team->staller.worker.saw_bad_data
            ? "data were changed or freed while a stalled reader was using them"
            : lb_find_violation(&team->store, team->workers, team->trial->scenario->threads);
    if (violation && team->store.kind != LB_NOT_A_LOCK) {
        reply->status = LB_VIOLATION;
        (void)snprintf(reply->note, sizeof(reply->note), "%s", violation);
    } else if (atomic_load(&team->store.retained) > team->store.most_retained) {
        reply->status = LB_SKIPPED;
        (void)snprintf(reply->note, sizeof(reply->note),
                       "stopped, since it retained over %s; try a shorter stall or --duration",
                       lb_bytes_text((double)team->store.most_retained));
    }
    allow_time_for_data(team);
}

void lb_run_team(const void *input, void *output)
{
    /* Static, and never freed: the process ends with the trial. */
    static struct team team = {.abandoned = ATOMIC_FLAG_INIT, .core_to_core_ns = NAN};
    const struct lb_trial *trial = team.trial = input;
    struct lb_team_reply *reply = team.reply = output;
    reply->measured = lb_empty_row().measured;
    set_up(&team);
    lb_ask_for_short_slices();
    lb_direct_rehearsal(&team.rehearsal);
    create_locks(&team);
    const struct lb_watch watch = lb_watch_trial(trial, team.threads, team.thread_ids);
    const bool stalls = trial->scenario->workload.stall_ns > 0;
    if (stalls)
        start_staller(&team);
    struct lb_counters opening;
    struct lb_counters closing;
    hold_window(&team, &watch, &opening, &closing);
    if (stalls)
        LB_MUST(pthread_join(team.stalling_thread, NULL));
    (void)lb_barrier_wait(&team.all);
    for (uint32_t i = 0; i < trial->scenario->threads; i++)
        LB_MUST(pthread_join(team.threads[i], NULL));
    judge_data(&team);
    for (size_t i = 0; i < team.store.lock_count; i++)
        lb_lock_destroy(&team.locks[i]);

    note_usage(trial, &opening, &closing, &reply->measured);
    reply->disturbance = lb_disturbance_between(&watch, opening, closing, team.slept);
    reply->measured.disturbed_pct = reply->disturbance.known_pct;
    reply->measured.core_to_core_ns = team.core_to_core_ns;
    lb_add_up(trial->scenario, team.workers, &reply->measured);
}
