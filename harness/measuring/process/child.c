#include "measuring/process/child.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/message.h"
#include "base/text.h"
#include "base/wording.h"
#include "measuring/machine/threads.h"
#include "measuring/process/interrupts.h"
#include "measuring/process/procfs.h"
#include "measuring/process/waiting.h"
#include "support/clock.h"

/* Memory shared with the child. */
struct mailbox {
    _Atomic uint64_t alive_until;
    _Atomic bool finished;
    _Alignas(max_align_t) unsigned char reply[];
};

struct watch {
    pid_t child;
    uint64_t alive_until; /* as last seen */
    uint64_t cpu_then;
    uint32_t sleepy_looks;
};

static const uint64_t look_interval = 100 * LB_MS;
static struct mailbox *mailbox;

void lb_sign_of_life(uint64_t silence_ns)
{
    if (!mailbox)
        return;
    /* Relaxed, so that it orders nothing on a lock's behalf. */
    const uint64_t until = lb_now() + silence_ns;
    uint64_t known = atomic_load_explicit(&mailbox->alive_until, memory_order_relaxed);
    while (known < until &&
           !atomic_compare_exchange_weak_explicit(&mailbox->alive_until, &known, until,
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
}

void lb_finish_child(void)
{
    atomic_store(&mailbox->finished, true);
    _exit(0);
}

__attribute__((noreturn)) static void be_child(const struct lb_job *job, pid_t parent,
                                               const sigset_t *mask)
{
    /* The second test covers a parent that died before the first took effect. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(1);
    lb_ignore_interrupts(); /* The parent gets them too, and decides. */
    LB_MUST(pthread_sigmask(SIG_SETMASK, mask, NULL));
    job->body(job->input, mailbox->reply);
    lb_finish_child();
}

/* Silence alone is no hang, for the child may be short of CPU: it must also sleep or spin. */
static bool is_hung(struct watch *watch, uint64_t patience)
{
    const uint64_t alive_until = atomic_load(&mailbox->alive_until);
    const uint64_t now = lb_now();
    const uint64_t cpu = lb_process_cpu_ns(watch->child);
    if (alive_until != watch->alive_until || now < alive_until) {
        *watch = (struct watch){.child = watch->child, .alive_until = alive_until, .cpu_then = cpu};
        return false;
    }
    const uint64_t silence = now - alive_until;
    watch->sleepy_looks = lb_process_is_asleep(watch->child) ? watch->sleepy_looks + 1 : 0;
    return silence > patience && (watch->sleepy_looks >= 3 || cpu > watch->cpu_then + patience ||
                                  silence > 15 * patience);
}

static struct lb_outcome exited_with(int code)
{
    return (struct lb_outcome){.ending = LB_CRASHED,
                               .cause = lb_format("exited with status %d", code)};
}

struct lb_outcome lb_outcome_of(int status)
{
    if (WIFSIGNALED(status))
        return (struct lb_outcome){.ending = LB_CRASHED,
                                   .signal = WTERMSIG(status),
                                   .cause = lb_format("killed by signal %d (%s)", WTERMSIG(status),
                                                      strsignal(WTERMSIG(status)))};
    return WEXITSTATUS(status) ? exited_with(WEXITSTATUS(status))
                               : (struct lb_outcome){.ending = LB_FINISHED};
}

const char *lb_ending_text(struct lb_outcome outcome)
{
    if (outcome.signal)
        return lb_format("was %s", outcome.cause);
    return outcome.cause ? outcome.cause : exited_with(0).cause;
}

/* Waits for the child to end. Kills it if it hangs, or if we are interrupted or suspended. */
static struct lb_outcome supervise(const struct lb_job *job, pid_t child,
                                   struct lb_waiting *waiting)
{
    struct watch watch = {.child = child};
    for (bool hung = false;;) {
        /* Sleep through an announced silence, so as not to disturb a measurement. */
        const uint64_t silent_until = LB_MAX(atomic_load(&mailbox->alive_until), lb_now());
        lb_wait_until(waiting, hung ? 0 : silent_until + look_interval);
        int status = 0;
        const pid_t ended = waitpid(child, &status, WNOHANG);
        LB_MUST_SYS(ended);
        if (ended)
            return status || atomic_load(&mailbox->finished) ? lb_outcome_of(status)
                                                             : exited_with(0);
        if (hung || waiting->interrupts || waiting->was_suspended)
            break;
        /* One more look for signals follows: a SIGCONT would show that we were suspended. */
        hung = is_hung(&watch, job->patience_ns);
        if (job->on_look)
            job->on_look(mailbox->reply);
    }
    lb_kill_child(child);
    return (struct lb_outcome){
        .ending = LB_HUNG,
        .cause = lb_format("no progress for %s", lb_time_text((double)job->patience_ns))};
}

/* Returns false if the job was suspended on the way. */
static bool attempt(const struct lb_job *job, struct lb_outcome *outcome)
{
    struct lb_waiting waiting = lb_begin_waiting();
    if (!lb_interrupted()) {
        const pid_t parent = getpid();
        const pid_t child = fork();
        if (child < 0)
            lb_die(LB_EXIT_FAILED, "cannot start a child process: %s", strerror(errno));
        if (child == 0)
            be_child(job, parent, &waiting.usual);
        *outcome = supervise(job, child, &waiting);
    }
    lb_end_waiting(&waiting);
    return !waiting.was_suspended;
}

struct lb_outcome lb_run_child(const struct lb_job *job)
{
    const size_t size = sizeof(*mailbox) + job->reply_size;
    mailbox = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (mailbox == MAP_FAILED)
        lb_out_of_memory();
    /* If it was inherited as ignored, there would be no status to wait for. */
    lb_set_signal_action(SIGCHLD, SIG_DFL);
    /* A child that calls exit() would write our buffers again. Errors stay on the streams. */
    (void)fflush(NULL);
    struct lb_outcome outcome = {.ending = LB_INTERRUPTED};
    do {
        memset(mailbox, 0, size);
        lb_sign_of_life(0);
    } while (!attempt(job, &outcome));
    memcpy(job->reply, mailbox->reply, job->reply_size);
    LB_MUST_SYS(munmap(mailbox, size));
    mailbox = NULL;
    return lb_interrupted() ? (struct lb_outcome){.ending = LB_INTERRUPTED, .cause = "interrupted"}
                            : outcome;
}
