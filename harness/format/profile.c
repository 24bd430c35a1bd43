#include "format/profile.h"

#include <math.h>

const char *const lb_primitive_names[LB_FIRST_GROUP] = {"", "rwlock", "mutex", "spinlock"};
const char *const lb_futex_kind_names[LB_FUTEX_KINDS] = {"", "mutex", "rwlock", "condition",
                                                         "futex"};
const char *const lb_evidence_names[LB_EVIDENCES] = {"",      "layout", "name",
                                                     "value", "turns",  "idleness"};

const char *lb_kind_name_of(const struct lb_family *family)
{
    return family->primitive ? lb_primitive_names[family->primitive]
                             : lb_futex_kind_names[family->meaning.kind];
}

double lb_period_length(const struct lb_profile *profile, size_t period)
{
    return fmin(profile->period_seconds,
                profile->seconds - (double)period * profile->period_seconds);
}

enum lb_primitive lb_primitive_named(const char *name)
{
    for (enum lb_primitive primitive = LB_RWLOCK; primitive < LB_FIRST_GROUP; primitive++)
        if (lb_equal(name, lb_primitive_names[primitive]))
            return primitive;
    return 0;
}

bool lb_is_wrapper(struct lb_frame_name frame)
{
    static const char *const prefixes[] = {
        "std::",    "__gthread_", "__glibcxx_",  "__libc_start_",   "core::",    "alloc::",
        "pthread_", "__pthread_", "___pthread_", "__GI___pthread_", "__new_sem_"};
    static const char *const starters[] = {
        "_start", "start_thread", "thread_start", "clone",
        "clone3", "__clone",      "__clone3",     "execute_native_thread_routine"};
    for (size_t i = 0; i < LB_COUNT(starters); i++)
        if (lb_equal(frame.function, starters[i]))
            return true;
    return lb_starts_with_any(frame.function, prefixes, LB_COUNT(prefixes)) ||
           strstr(frame.place, "/c++/");
}

lb_site lb_names_of(const struct lb_profile *profile, lb_numbers stack)
{
    lb_site site = {0};
    for (size_t i = 0; i < stack.count; i++) {
        const lb_site names = profile->frames.at[stack.at[i]].names;
        for (size_t n = 0; n < names.count; n++)
            LB_PUSH(site, names.at[n]);
    }
    return site;
}

void lb_add_loss(struct lb_loss *sum, struct lb_loss more)
{
    sum->seconds += more.seconds;
    sum->anyone_seconds += more.anyone_seconds;
    sum->thread_seconds += more.thread_seconds;
    sum->quiet_seconds += more.quiet_seconds;
}

void lb_add_period(struct lb_period *sum, struct lb_period more)
{
    sum->busy_seconds += more.busy_seconds;
    sum->cpu_seconds += more.cpu_seconds;
    sum->idle_cpu_seconds += more.idle_cpu_seconds;
    sum->thread_seconds += more.thread_seconds;
}

const char *lb_path_of(const struct lb_module *module, size_t which)
{
    return lb_copy(module->paths[which], strnlen(module->paths[which], LB_PATH_BYTES));
}

const char *lb_build_id_of(const struct lb_module *module)
{
    const char *id = "";
    for (size_t i = 0; i < LB_MIN(module->build_id_size, LB_BUILD_ID_BYTES); i++)
        id = lb_format("%s%02x", id, module->build_id[i]);
    return id;
}
