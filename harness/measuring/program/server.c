#include "measuring/program/server.h"

#include <sys/wait.h>

#include "base/message.h"
#include "base/wording.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/environment.h"
#include "support/clock.h"

/* These two hold unless there is a --timeout. */
#define START_NS (60 * LB_SECOND)
#define STOP_NS (10 * LB_SECOND)

#define LOOK_NS (50 * LB_MS)
#define HINT_NS (5 * LB_SECOND)

static uint64_t limit_of(const struct lb_server *server, uint64_t usual_ns)
{
    return server->timeout_ns ? server->timeout_ns : usual_ns;
}

static void fail(struct lb_server *server, enum lb_ending ending, const char *cause)
{
    if (server->outcome.ending == LB_FINISHED)
        server->outcome = (struct lb_outcome){.ending = ending, .cause = cause};
}

static const char *ending_text(const struct lb_death *death)
{
    return lb_ending_text(lb_outcome_of(death->status));
}

/* A first process that ends well may have left the work to a daemon. Otherwise returns NULL. */
static const struct lb_death *death_of(struct lb_tree *tree)
{
    if (lb_has_first_ended(tree) && tree->news->of_first.status != 0)
        return &tree->news->of_first;
    return lb_is_empty(tree) ? &tree->news->of_last : NULL;
}

/* Returns whether all is well so far. */
static bool goes_on(struct lb_server *server, const char *when)
{
    const struct lb_death *death = death_of(&server->tree);
    if (lb_interrupted())
        fail(server, LB_INTERRUPTED, "interrupted");
    if (death)
        fail(server, LB_CRASHED, lb_format("the server %s %s", ending_text(death), when));
    return server->outcome.ending == LB_FINISHED;
}

static bool is_starting(struct lb_server *server)
{
    return goes_on(server, "before it was ready");
}

static struct lb_tree launch_client(const struct lb_server *server,
                                    const struct lb_command_line *command, const char *output)
{
    return lb_launch(&(struct lb_launch){.command = command,
                                         .environment = lb_plain_environment(),
                                         .cpus = server->client->cpus,
                                         .output = output});
}

/* Runs --ready once. Returns NULL, or how it failed. */
static const char *ask_if_ready(struct lb_server *server, uint64_t deadline)
{
    struct lb_tree probe =
        launch_client(server, &server->client->ready,
                      server->client_output ? server->client_output : "/dev/null");
    while (!lb_has_first_ended(&probe) && is_starting(server) && lb_now() < deadline)
        lb_wait_until(&server->waiting, deadline);
    const struct lb_death *death = &probe.news->of_first;
    const char *failure = !death->at ? "did not end" : death->status ? ending_text(death) : NULL;
    lb_kill_all(&probe);
    lb_release_tree(&probe);
    return failure;
}

static void await_ready(struct lb_server *server)
{
    const uint64_t started_at = server->tree.news->started_at;
    const uint64_t limit_ns = limit_of(server, START_NS);
    const uint64_t deadline = started_at + limit_ns;
    const char *answer = "did not end";
    while (is_starting(server) && lb_now() < deadline) {
        const char *failure = ask_if_ready(server, deadline);
        if (!failure)
            return;
        answer = lb_now() < deadline ? failure : answer;
        if (lb_now() > started_at + HINT_NS)
            lb_say_once(lb_format("waiting for the server to get ready: --ready %s", answer));
        /* The probe's end may have left a signal, which cuts the first wait short. */
        for (const uint64_t next = lb_now() + LOOK_NS; lb_now() < next;)
            lb_wait_until(&server->waiting, next);
    }
    fail(server, LB_HUNG,
         lb_format("the server was not ready after %s: --ready %s; see --timeout",
                   lb_time_text((double)limit_ns), answer));
}

static bool has_socket(const struct lb_tree *tree)
{
    const lb_pids members = lb_descendants_of(tree->reaper);
    bool is_found = false;
    for (size_t i = 0; i < members.count && !is_found; i++)
        is_found = lb_has_own_socket(members.at[i]);
    lb_pool_free(members.at);
    return is_found;
}

/* With no --ready we can only guess: a server is ready once it has a socket and is at rest. */
static void await_rest(struct lb_server *server)
{
    const uint64_t deadline = server->tree.news->started_at + 5 * LB_SECOND;
    struct lb_idleness idleness = {0};
    while (is_starting(server) && lb_now() < deadline) {
        const uint64_t idle_ns = lb_idle_ns(&idleness, &server->tree, LOOK_NS);
        if (idle_ns >= LB_SECOND || (idle_ns >= 2 * LOOK_NS && has_socket(&server->tree)))
            return;
        lb_wait_until(&server->waiting, lb_now() + LOOK_NS);
    }
}

bool lb_start_server(struct lb_server *server, const struct lb_launch *launch)
{
    server->waiting = lb_begin_waiting();
    server->tree = lb_launch(launch);
    if (server->client->ready.words.count)
        await_ready(server);
    else
        await_rest(server);
    return is_starting(server);
}

void lb_start_load(struct lb_server *server)
{
    server->load = launch_client(server, &server->client->load, server->client_output);
}

static bool is_serving(struct lb_server *server)
{
    return goes_on(server, "before the load had ended");
}

bool lb_await_load(struct lb_server *server, uint64_t until)
{
    if (is_serving(server) && !lb_has_first_ended(&server->load))
        lb_wait_until(&server->waiting, until);
    return !is_serving(server) || lb_has_first_ended(&server->load);
}

void lb_give_up_load(struct lb_server *server, uint64_t timeout_ns)
{
    fail(server, LB_HUNG,
         lb_format("the load was still running after %s; see --timeout",
                   lb_time_text((double)timeout_ns)));
}

static void end_load(struct lb_server *server)
{
    const struct lb_death *death = &server->load.news->of_first;
    if (death->at && death->status != 0) {
        /* A client may notice that its server has died before we do. */
        for (const uint64_t end = lb_now() + 10 * LOOK_NS; is_serving(server) && lb_now() < end;)
            lb_wait_until(&server->waiting, end);
        fail(server, LB_CRASHED,
             lb_format("the load %s%s", ending_text(death),
                       server->client->ready.words.count
                           ? ""
                           : " (if the server was not ready yet, give --ready)"));
    }
    const lb_strings left = lb_names_in(&server->load);
    if (server->outcome.ending == LB_FINISHED && left.count)
        lb_say_once(lb_format("warning: the load left %s running, which was killed; have it wait "
                              "for its work",
                              lb_join(left, ", ")));
    lb_kill_all(&server->load);
}

/* Servers differ in the status that they exit with, so only another signal than ours is a crash. */
static void check_end(struct lb_server *server, const struct lb_death *death)
{
    if (WIFSIGNALED(death->status) && WTERMSIG(death->status) != SIGTERM)
        fail(server, LB_CRASHED, lb_format("the server %s as it stopped", ending_text(death)));
}

static void end_server(struct lb_server *server)
{
    const uint64_t limit_ns = limit_of(server, STOP_NS);
    const uint64_t deadline = lb_now() + limit_ns;
    const uint32_t interrupts = server->waiting.interrupts;
    (void)lb_signal_descendants(server->tree.reaper, SIGTERM); /* It may have died. */
    while (!lb_is_empty(&server->tree) && lb_now() < deadline &&
           server->waiting.interrupts == interrupts)
        lb_wait_until(&server->waiting, deadline);
    if (lb_is_empty(&server->tree)) {
        check_end(server, &server->tree.news->of_first);
        check_end(server, &server->tree.news->of_last);
    } else {
        fail(server, LB_HUNG,
             lb_format("the server was still running %s after SIGTERM, and was killed; see "
                       "--timeout",
                       lb_time_text((double)limit_ns)));
    }
    lb_kill_all(&server->tree);
}

struct lb_outcome lb_stop_server(struct lb_server *server)
{
    if (server->load.news)
        end_load(server);
    end_server(server);
    lb_release_tree(&server->load);
    lb_release_tree(&server->tree);
    lb_end_waiting(&server->waiting);
    return lb_interrupted() ? (struct lb_outcome){.ending = LB_INTERRUPTED, .cause = "interrupted"}
                            : server->outcome;
}
