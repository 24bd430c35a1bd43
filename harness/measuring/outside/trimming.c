#include "measuring/outside/trimming.h"

static const double least_holder_share = 0.1;

static struct lb_frame_name name_of(const struct lb_profile *profile, uint32_t frame)
{
    const lb_site names = profile->frames.at[frame].names;
    return names.at[names.count - 1];
}

static lb_numbers callers_of(lb_numbers stack)
{
    return (lb_numbers){stack.at + 1, stack.count - 1};
}

lb_numbers lb_without_plumbing(const struct lb_profile *profile, lb_numbers stack, bool is_asleep)
{
    for (; stack.count > 1; stack = callers_of(stack)) {
        const struct lb_frame_name name = name_of(profile, stack.at[0]);
        const struct lb_frame_name caller = name_of(profile, stack.at[1]);
        const bool says_nothing = !*name.function || lb_equal(name.function, "syscall");
        if (!name.is_in_libc || (is_asleep && !says_nothing && !caller.is_in_libc))
            break;
    }
    return stack;
}

/* Whether the outer functions of a stack are those of `outer`. */
static bool ends_with(const struct lb_profile *profile, lb_numbers stack, lb_numbers outer)
{
    for (size_t i = 0; i < outer.count; i++) {
        if (stack.count < outer.count)
            return false;
        const uint32_t frame = stack.at[stack.count - outer.count + i];
        const char *function = name_of(profile, frame).function;
        if (frame != outer.at[i] &&
            (!*function || !lb_equal(function, name_of(profile, outer.at[i]).function)))
            return false;
    }
    return true;
}

static double running_of(const struct lb_user *user)
{
    return user->blamed[LB_RUNNING] + user->blamed[LB_PREEMPTED];
}

static double running_under(const struct lb_profile *profile, const struct lb_family *family,
                            lb_numbers outer)
{
    double seconds = 0;
    for (size_t i = 0; i < family->users.count; i++) {
        const struct lb_user *user = &family->users.at[i];
        if (running_of(user) > 0 && ends_with(profile, user->stack, outer))
            seconds += running_of(user);
    }
    return seconds;
}

void lb_gather_running_holders(const struct lb_profile *profile, struct lb_family *family)
{
    const double least = least_holder_share * running_under(profile, family, (lb_numbers){0});
    for (size_t i = 0; i < family->users.count; i++) {
        struct lb_user *user = &family->users.at[i];
        /* Only start-up code lies beyond the last of the program's own functions. */
        while (running_of(user) > 0 && user->stack.count > 1 &&
               !name_of(profile, user->stack.at[1]).is_in_libc &&
               running_under(profile, family, user->stack) < least)
            user->stack = callers_of(user->stack);
    }
}
