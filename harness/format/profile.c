#include "format/profile.h"

const char *const lb_primitive_names[LB_FIRST_GROUP] = {"", "rwlock", "mutex", "spinlock"};

enum lb_primitive lb_primitive_named(const char *name)
{
    for (enum lb_primitive primitive = LB_RWLOCK; primitive < LB_FIRST_GROUP; primitive++)
        if (lb_equal(name, lb_primitive_names[primitive]))
            return primitive;
    return 0;
}

bool lb_is_wrapper(struct lb_frame_name frame)
{
    static const char *const prefixes[] = {"std::", "__gthread_", "__glibcxx_", "__libc_start_"};
    static const char *const starters[] = {
        "_start", "start_thread", "thread_start", "clone",
        "clone3", "__clone",      "__clone3",     "execute_native_thread_routine"};
    for (size_t i = 0; i < LB_COUNT(prefixes); i++)
        if (strncmp(frame.function, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    for (size_t i = 0; i < LB_COUNT(starters); i++)
        if (lb_equal(frame.function, starters[i]))
            return true;
    return strstr(frame.place, "/c++/");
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
