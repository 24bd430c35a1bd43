#include "check/history/story.h"

#include "check/history/notation.h"
#include "measuring/program/symbols.h"

static const char *function_of(const struct lb_step *step)
{
    static const char *const names[LB_UNLOCK] = {
        [LB_READ_LOCK] = "read_lock",        [LB_WRITE_LOCK] = "write_lock",
        [LB_TRY_READ] = "try_read_lock",     [LB_TRY_WRITE] = "try_write_lock",
        [LB_TIMED_READ] = "timed_read_lock", [LB_TIMED_WRITE] = "timed_write_lock",
        [LB_READ_BEGIN] = "read_begin",      [LB_OUTWAIT] = "wait_for_readers"};
    if (!step->is_unlocking)
        return names[step->call];
    if (step->call == LB_READ_BEGIN)
        return "read_retry";
    return lb_side_of(step->call) == LB_READ ? "read_unlock" : "write_unlock";
}

/* "a::b::Lock::take" becomes "Lock::take". The file that follows it tells the rest. */
static const char *short_name(const char *function)
{
    const char *last = function;
    for (const char *colons; (colons = strstr(last, "::")); last = colons + strlen("::"))
        function = last;
    return function;
}

/*
 * An inlined helper alone would not say which of its uses this is, so its outermost callers
 * follow.
 */
const char *lb_tell_place(struct lb_place place)
{
    lb_site site = lb_name_own_code(place.site);
    /* The functions of lb_describe only pass a call on. */
    while (site.count > 1 &&
           lb_starts_with_any(site.at[site.count - 1].place, (const char *[]){"lock.hpp:"}, 1))
        site.count--;
    lb_strings frames = {0};
    for (const struct lb_frame_name *frame = site.at; frame < site.at + site.count; frame++)
        if (frame + 1 == site.at + site.count ||
            (!frame->is_wrapper && (!frames.count || frame + 2 == site.at + site.count)))
            (void)lb_add_once(&frames,
                              *frame->function
                                  ? lb_format("%s (%s)", short_name(frame->function), frame->place)
                                  : frame->place);
    const char *own = lb_join(frames, ", in ");
    const char *called = place.library ? lb_exported_name(place.library) : NULL;
    return called ? lb_format("%s, in %s", called, own) : own;
}

static const char *role_of(const struct lb_search_report *report, uint32_t thread)
{
    return lb_format("%c, a %s,", lb_thread_letter(thread),
                     lb_side_of(report->ends[thread].call) == LB_READ ? "reader" : "writer");
}

static const char *tell_missing_order(struct lb_missing_order missing)
{
    const char *release = lb_tell_place(missing.release);
    const char *acquire = lb_tell_place(missing.acquire);
    if (missing.lacks_release && missing.lacks_acquire)
        return lb_format("a release is missing at %s, and an acquire at %s", release, acquire);
    if (missing.lacks_release)
        return lb_format("a release is missing at %s, to pair with the acquire at %s", release,
                         acquire);
    return lb_format("an acquire is missing at %s, to pair with the release at %s", acquire,
                     release);
}

static const char *tell_missing_fence(struct lb_missing_order missing)
{
    const char *store = lb_tell_place(missing.release);
    const char *load = lb_tell_place(missing.acquire);
    if (missing.lacks_release && missing.lacks_acquire)
        return lb_format("a release fence is missing after %s, and an acquire fence before %s",
                         store, load);
    if (missing.lacks_release)
        return lb_format("a release fence is missing after %s, whose store is read at %s", store,
                         load);
    return lb_format("an acquire fence is missing before %s, which reads the store at %s", load,
                     store);
}

const char *lb_tell_fault(const struct lb_search_report *report)
{
    const struct lb_step *end = &report->ends[report->culprit % LB_PLAYERS];
    const char *call = lb_format("%c's %s", lb_thread_letter(end->thread), function_of(end));
    const char other = lb_thread_letter(report->other);
    switch (report->fault) {
    case LB_OVERLAP:
        return lb_format("%s got in while %s was inside", role_of(report, report->culprit),
                         role_of(report, report->other));
    case LB_TORN_READ:
        return lb_format("%s accepted a read during which %c wrote", call, other);
    case LB_SHORT_GRACE:
        return lb_format("%s returned while %c, an earlier reader, was inside", call, other);
    case LB_STRANDED:
        return lb_format("deadlock or lost wake-up: %s never returns, though nobody holds the lock",
                         call);
    case LB_UNSHARED:
    case LB_LAGGING:
        return lb_format("%s waits, though only readers hold or want the lock", call);
    case LB_TRY_WAITED:
        return lb_format("%s waits, and a try must return at once", call);
    case LB_TRY_REFUSED:
        return lb_format("%s is refused again and again, though nobody is in its way", call);
    case LB_EARLY:
        return lb_format("%s gave up before its deadline", call);
    case LB_OVERDUE:
        return lb_format("%s goes on waiting after its deadline", call);
    case LB_LATE_TOUCH:
        return lb_format("%s touched the lock after %c, its next owner, could have freed it", call,
                         other);
    case LB_UNORDERED:
        return lb_format("%s is not ordered after %c's %s: %s", call, other,
                         report->missing.earlier_side == LB_READ ? "read" : "write",
                         tell_missing_order(report->missing));
    case LB_UNFENCED:
        return lb_format("%c's read_retry could accept a read of what %c writes next: %s", other,
                         lb_thread_letter(end->thread), tell_missing_fence(report->missing));
    case LB_CRASH:
        return lb_format("%s crashed%s%s", call, *report->text ? ": " : "",
                         lb_trim(lb_one_line(lb_as_utf8(report->text))));
    default:
        return report->culprit < LB_PLAYERS && end->place.site
                   ? lb_format("%s, at %s", lb_one_line(report->text), lb_tell_place(end->place))
                   : lb_one_line(report->text);
    }
}

static const char *start_of(const struct lb_step *step)
{
    const char thread = lb_thread_letter(step->thread);
    switch (step->action) {
    case LB_EXPIRE:
        return lb_format("%c's deadline passes; it", thread);
    case LB_RING:
        return lb_format("%c's own timer ends its sleep; it", thread);
    case LB_INTERRUPT:
        return lb_format("A signal ends %c's sleep; it", thread);
    case LB_MIGRATE:
        return lb_format("%c is moved to another CPU; it", thread);
    case LB_SPURIOUS:
        return lb_format("%c's condition wait wakes for no reason, as POSIX allows; it", thread);
    case LB_GO:
        return lb_format("%c goes on, and", thread);
    case LB_INSIST:
        return lb_format("All who wait are left to run; %c", thread);
    default:
        return lb_format("%c calls %s, and", thread, function_of(step));
    }
}

static const char *end_of(const struct lb_step *step)
{
    switch (step->status) {
    case LB_PAUSED:
        return lb_format("is paused %sat %s",
                         step->place.is_midway
                             ? "between the load and the store of an update that is not atomic, "
                             : "",
                         lb_tell_place(step->place));
    case LB_SPINNING:
        return lb_format("spins at %s", lb_tell_place(step->place));
    case LB_ASLEEP_IN_CALL:
        return lb_format("sleeps in %s", lb_tell_place(step->place));
    case LB_INSIDE:
        return step->call == LB_READ_BEGIN ? "starts to read" : "gets the lock";
    default:
        if (step->is_unlocking || step->call == LB_OUTWAIT)
            return "returns";
        return lb_is_try(step->call) ? "is refused" : "gives up";
    }
}

static const char *wakings_of(const struct lb_step *step)
{
    lb_strings woken = {0};
    for (uint32_t thread = 0; thread < LB_PLAYERS; thread++)
        if (step->woken >> thread & 1)
            LB_PUSH(woken, lb_format("%c", lb_thread_letter(thread)));
    return woken.count ? lb_format(", having woken %s", lb_join(woken, " and ")) : "";
}

static const char *tell_step(const struct lb_step *step)
{
    if (step->action == LB_DELAY)
        return lb_format("%c's latest stores stay in its CPU's buffer, since no fence follows them",
                         lb_thread_letter(step->thread));
    if (step->action == LB_GO && !step->instructions && step->status >= LB_INSIDE)
        return lb_format("%c's stores leave its CPU's buffer", lb_thread_letter(step->thread));
    return lb_format("%s %s%s", start_of(step), end_of(step), wakings_of(step));
}

static const char *tell_last_step(const struct lb_search_report *report, const struct lb_step *step)
{
    const struct lb_step *end = &report->ends[report->culprit % LB_PLAYERS];
    if (report->fault == LB_CRASH || report->fault == LB_LATE_TOUCH)
        return lb_format("%s %s at %s", start_of(step),
                         report->fault == LB_CRASH ? "crashes" : "touches the lock",
                         lb_tell_place(end->place));
    if (report->fault == LB_NO_FAULT || step->action != LB_INSIST || end->status >= LB_INSIDE)
        return tell_step(step);
    return lb_format(
        "All who wait are left to run, in vain; %c %s %s", lb_thread_letter(end->thread),
        end->status == LB_ASLEEP_IN_CALL ? "sleeps in" : "spins at", lb_tell_place(end->place));
}

lb_strings lb_tell_history(const struct lb_search_report *report)
{
    const struct lb_history *history = &report->history;
    lb_strings lines = {0};
    static const char *const placements[LB_STARTS] = {
        [LB_WELL_READ] = "",
        [LB_IN_FIRST_SLOT] = " The lock's address gives A the first slot of its table.",
        [LB_IN_LAST_SLOT] = " The lock's address gives A the last slot of its table.",
        [LB_IN_ONE_SLOT] = " The lock's address gives both the same slot of its table."};
    if (history->start != LB_NEW_LOCK)
        LB_PUSH(lines, lb_format(" 0. A and B read many times, one after the other.%s",
                                 placements[history->start]));
    for (size_t i = 0; i < history->count; i++)
        LB_PUSH(lines,
                lb_format("%2zu. %s.", i + 1,
                          i + 1 < history->count ? tell_step(&history->steps[i])
                                                 : tell_last_step(report, &history->steps[i])));
    return lines;
}
