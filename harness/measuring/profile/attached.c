#include "measuring/profile/attached.h"

#include "base/message.h"
#include "base/progress.h"
#include "base/wording.h"
#include "measuring/process/interrupts.h"
#include "measuring/process/waiting.h"
#include "support/clock.h"

struct lb_observed lb_observe_attached(pid_t process, uint64_t duration_ns,
                                       struct lb_profile *profile)
{
    const char *name = lb_as_utf8(lb_one_line(lb_read_status(process, 0).name));
    profile->command = lb_format("Process %d (%s)", process, name);
    profile->is_attached = true;
    lb_catch_interrupts();
    struct lb_waiting waiting = lb_begin_waiting();
    struct lb_observer *observer = lb_start_observing((struct lb_subject){.attached = process});
    struct lb_progress progress = lb_progress_start(duration_ns, 0);
    progress.label = duration_ns ? NULL : "Ctrl-C ends it";
    const uint64_t end = duration_ns ? progress.started_at + duration_ns : LB_FOREVER;
    uint64_t pause_ns = lb_observe(observer);
    lb_say("watching process %d (%s) %s", process, name,
           duration_ns ? lb_format("for %s", lb_time_text((double)duration_ns)) : "until Ctrl-C");
    for (uint64_t now;
         (now = lb_now()) < end && !lb_interrupted() && lb_is_still_there(observer);) {
        progress.done = now - progress.started_at;
        lb_progress_draw(&progress);
        lb_wait_until(&waiting, LB_MIN(now + pause_ns, end));
        pause_ns = lb_observe(observer);
    }
    if (!lb_is_still_there(observer))
        LB_PUSH(profile->notes, "The process ended, and the profile ends there.");
    struct lb_observed observed = lb_stop_observing(observer, profile);
    lb_progress_clear(&progress);
    lb_end_waiting(&waiting);
    observed.outcome.ending = lb_interrupted() ? LB_INTERRUPTED : LB_FINISHED;
    return observed;
}
