#include "measuring/outside/purpose.h"

#include <math.h>
#include <regex.h>

#include "base/message.h"

/* A rule applies if one of the first functions matches. The first rule that applies counts. */
static const struct rule {
    const char *pattern;
    size_t depth; /* beyond the C library's and other wrappers' functions */
    enum lb_purpose purpose;
    const char *name;
} rules[] = {
    {"^(take_gil|drop_gil)$", 2, LB_FOR_LOCK, LB_INTERPRETER_LOCK " (GIL)"},
    {"^ObjectMonitor::([Ee]nter|[Rr]eenter)", 3, LB_FOR_LOCK, "Java monitor"},
    {"^(Unsafe_Park|Parker::park)$", 2, LB_FOR_EITHER, "LockSupport.park of Java"},
    {"^SafepointSynchronize::block$", 4, LB_FOR_EITHER, "safepoint of the JVM"},
    {"^((os::)?Platform(Event|Monitor)|PosixSemaphore)::", 2, LB_FOR_WORK, ""},
    {"^(PyThread_acquire_lock|_PySemaphore_Wait|_PyParkingLot_Park)", 2, LB_FOR_EITHER,
     "Lock, Queue or Event of Python"},
    {"^(gvl_acquire|thread_sched_(to_running|wait_running_turn))", 2, LB_FOR_LOCK,
     LB_INTERPRETER_LOCK " (GVL)"},
    {"^_*(GI_*)?(libc_|int_)?(malloc|calloc|realloc|c?free|memalign)$|^arena_get", 1, LB_FOR_LOCK,
     "lock of malloc"},
    {"^_*(GI_*)?(IO_|v?f?printf|f?puts|fputc|fwrite|fread|flockfile|fflush)", 1, LB_FOR_LOCK,
     "lock of stdio"},
    {"lll_lock_wait|^_*(GI_*)?pthread_(mutex|rwlock|once)", 0, LB_FOR_LOCK, ""},
    {"^lb_(wait_for_(embedded|mutex)|lock_by_record)", 8, LB_FOR_LOCK, ""},
    {"pthread_(clock|timed)?join|barrier_(team_)?wait|^g_thread_join", 2, LB_FOR_WORK, ""},
    {"(^|[_:])(rd|wr|rw|read|write)?lock(_(shared|exclusive|slow|slowpath|contended|wait|acquire|"
     "read|write))*$|(read|write)_contended$|Lock(Slow[A-Za-z]*|Shared)?$|"
     "(lock|mutex|Lock|Mutex)[a-z_]*::(acquire|(rd|wr|u)_wait)$",
     3, LB_FOR_LOCK, ""},
};

/* Such a name makes a wait for work likely, but what the threads do comes first. */
static const struct rule queues = {
    "[Qq]ueue|(^|[_:])(pop|recv|idle|sleep|join)($|_)|[Pp]ool|[Tt]imer|[Ff]uture|get_(task|job)|"
    "(for|next)_(work|task|job)",
    3, LB_FOR_WORK, ""};

static const struct rule mutexes = {.pattern = "^_*(GI_*)?(pthread_mutex_|mtx_)"};
static const struct rule rwlocks = {.pattern = "^_*(GI_*)?pthread_rwlock_"};
static const struct rule conditions = {"^_*(GI_*)?(pthread_cond_|cnd_)|^g_cond_wait|Condvar::wait",
                                       1, LB_FOR_EITHER, ""};

/* On a busy machine, the threads at a barrier also seem to take turns. */
static const char openmp[] = "barrier or lock of OpenMP";

static bool matches(const struct rule *rule, lb_site site)
{
    regex_t pattern;
    if (regcomp(&pattern, rule->pattern, REG_EXTENDED | REG_NOSUB) != 0)
        lb_out_of_memory();
    bool is_found = false;
    for (size_t i = 0, depth = 0; i < site.count && !is_found; i++) {
        const bool is_own = !site.at[i].is_wrapper && !site.at[i].is_in_libc;
        if (is_own && depth++ == rule->depth)
            break;
        is_found = regexec(&pattern, site.at[i].function, 0, NULL, 0) == 0;
    }
    regfree(&pattern);
    return is_found;
}

/* In a stripped CPython, take_gil has no name. But the interpreter uses no other condition. */
static bool is_in_interpreter(const struct lb_profile *profile, lb_numbers stack)
{
    uint32_t module = 0;
    for (size_t i = 0, depth = 0; i < stack.count && depth < 3; i++) {
        const struct lb_stack_frame *frame = &profile->frames.at[stack.at[i]];
        const struct lb_frame_name name = frame->names.at[frame->names.count - 1];
        if (!depth && (name.is_wrapper || name.is_in_libc))
            continue;
        if (depth++ && frame->module != module)
            break;
        module = frame->module;
        if (strstr(name.function, "PyEval_") || strstr(name.function, "PyThreadState_"))
            return true;
    }
    return false;
}

/* For libraries whose slow paths have no names. The first frame may be libc's `syscall`. */
static bool is_in_library(const struct lb_profile *profile, lb_numbers stack, const char *name)
{
    const uint32_t module = stack.count > 1 ? profile->frames.at[stack.at[1]].module : 0;
    return module && strstr(lb_path_of(&profile->modules.at[module - 1], 0), name);
}

static enum lb_futex_kind kind_of(lb_site site, const struct lb_place *place)
{
    /* A mutex has no owner while it is handed over, and then looks like any other lock. */
    const double *shapes = place->by_shape;
    if (matches(&rwlocks, site))
        return LB_RWLOCK_FUTEX;
    if (matches(&mutexes, site) || 4 * shapes[LB_MUTEX_SHAPE] > place->sightings)
        return LB_MUTEX_FUTEX;
    if (matches(&conditions, site))
        return LB_CONDITION_FUTEX;
    return 2 * shapes[LB_RWLOCK_SHAPE] > place->sightings ? LB_RWLOCK_FUTEX : LB_OTHER_FUTEX;
}

struct lb_meaning lb_meaning_of(const struct lb_profile *profile, lb_numbers stack,
                                const struct lb_place *place)
{
    const lb_site site = lb_names_of(profile, stack);
    const enum lb_futex_kind kind = kind_of(site, place);
    if (kind == LB_MUTEX_FUTEX || kind == LB_RWLOCK_FUTEX)
        return (struct lb_meaning){kind, LB_FOR_LOCK, "", LB_BY_LAYOUT};
    if (place->is_in_go)
        return (struct lb_meaning){kind, LB_FOR_WORK, "scheduler of Go", LB_BY_NAME};
    if (kind == LB_CONDITION_FUTEX && is_in_interpreter(profile, stack))
        return (struct lb_meaning){kind, LB_FOR_LOCK, LB_INTERPRETER_LOCK " (GIL)", LB_BY_NAME};
    if (kind == LB_OTHER_FUTEX && place->by_shape[LB_LOCK_SHAPE] > 0 &&
        is_in_library(profile, stack, "/libglib-2.0."))
        return (struct lb_meaning){kind, LB_FOR_LOCK, "GMutex (g_mutex_lock)", LB_BY_VALUE};
    for (const struct rule *rule = rules; rule < rules + LB_COUNT(rules); rule++)
        if (matches(rule, site))
            return (struct lb_meaning){kind, rule->purpose, rule->name,
                                       rule->purpose == LB_FOR_EITHER ? LB_BY_NOTHING : LB_BY_NAME};
    if (kind == LB_OTHER_FUTEX && is_in_library(profile, stack, "/libgomp."))
        return (struct lb_meaning){kind, LB_FOR_EITHER, openmp, LB_BY_NOTHING};
    if (place->by_shape[LB_JOIN_SHAPE] >= place->sightings && kind == LB_OTHER_FUTEX)
        return (struct lb_meaning){kind, LB_FOR_WORK, "", LB_BY_VALUE};
    return (struct lb_meaning){kind, LB_FOR_EITHER, "",
                               matches(&queues, site) ? LB_BY_NAME : LB_BY_NOTHING};
}

static void add_thread(struct lb_thread_totals *sum, const struct lb_thread_totals *thread)
{
    sum->seconds += thread->seconds;
    sum->cpu_seconds += thread->cpu_seconds;
    sum->sleeps += thread->sleeps;
    sum->futex_seconds += thread->futex_seconds;
    sum->input_seconds += thread->input_seconds;
}

static struct lb_meaning settled(struct lb_meaning meaning, enum lb_purpose purpose,
                                 enum lb_evidence evidence)
{
    return (struct lb_meaning){meaning.kind, purpose, meaning.name, evidence};
}

struct lb_meaning lb_settle_meaning(struct lb_meaning meaning, const struct lb_place *sum,
                                    const struct lb_sleep_tally *tally, double seconds)
{
    if (meaning.purpose != LB_FOR_EITHER || meaning.name == openmp)
        return meaning;
    const double threads = lb_threads_in(&sum->threads);
    const double lock_values = sum->by_shape[LB_LOCK_SHAPE];
    const bool may_be_lock_word = meaning.kind == LB_OTHER_FUTEX && sum->timed <= 0;
    /* A word that counts a lock's waiters goes up and down. A condition's counter only goes up. */
    if (may_be_lock_word && threads > 1 && sum->falls > 0 &&
        lock_values + sum->by_shape[LB_COUNT_SHAPE] > 0.9 * sum->sightings)
        return settled(meaning, LB_FOR_LOCK, LB_BY_VALUE);
    /*
     * A condition's counter can happen to equal a held lock's value, but it changes with each wake-
     * up.
     */
    if (may_be_lock_word && lock_values > 0.9 * sum->sightings)
        return sum->ended >= 2 ? settled(meaning, LB_FOR_LOCK, LB_BY_VALUE)
                               : settled(meaning, LB_FOR_EITHER, LB_BY_NOTHING);
    struct lb_thread_totals own = {0};
    struct lb_thread_totals others = {0};
    for (size_t i = 0; i < LB_THREAD_NUMBERS; i++)
        add_thread(lb_has_thread(&sum->threads, i) ? &own : &others, &tally->threads[i]);
    const double elsewhere = (own.seconds - sum->time.seconds) / seconds;
    const bool is_timed = sum->timed > sum->sightings / 2;
    /* No other thread runs often enough to be waking these, so they must be waking each other. */
    const bool wake_each_other = !is_timed && sum->shared <= 0 &&
                                 sum->time.sleeps > 10 + 2 * threads * others.sleeps &&
                                 others.cpu_seconds < 0.2 * seconds;
    const double working = (own.seconds - own.futex_seconds) / seconds;
    const double most_working = fmin(1 + (threads - 1) / 4, 2); /* Some work outside the lock. */
    if (threads > 1 && wake_each_other && working > 0.7 && working < most_working &&
        sum->time.seconds > own.futex_seconds / 2 && own.input_seconds < 0.2 * seconds)
        return settled(meaning, LB_FOR_LOCK, LB_BY_TURNS);
    /*
     * Threads that often run, however briefly, may be waiting behind a slow holder and not for
     * work.
     */
    const bool seldom_wake = sum->ended <= 2 * threads * (1 + seconds);
    const bool is_timer = is_timed && (meaning.kind == LB_CONDITION_FUTEX ||
                                       sum->by_shape[LB_PLAIN_SHAPE] >= sum->sightings);
    if ((elsewhere < 0.25 && (is_timer || seldom_wake)) || (threads < 2 && is_timer))
        return settled(meaning, LB_FOR_WORK, LB_BY_IDLENESS);
    return meaning.evidence == LB_BY_NAME ? settled(meaning, LB_FOR_WORK, LB_BY_NAME) : meaning;
}
