#include "format/swap.h"

#include "base/text.h"
#include "format/row.h"

#define MUTEX_PREFIX "mutex:"

const char *lb_swap_name(struct lb_lock_swap swap)
{
    lb_strings parts = {0};
    if (swap.under[LB_RWLOCKS])
        LB_PUSH(parts, swap.under[LB_RWLOCKS]);
    if (swap.under[LB_MUTEXES])
        LB_PUSH(parts, lb_format(MUTEX_PREFIX "%s", swap.under[LB_MUTEXES]));
    return parts.count ? lb_join(parts, "+") : LB_NATIVE;
}

struct lb_lock_swap lb_swap_named(const char *name)
{
    const char *pair = strstr(name, "+" MUTEX_PREFIX);
    if (pair)
        return (struct lb_lock_swap){
            {lb_format("%.*s", (int)(pair - name), name), pair + 1 + strlen(MUTEX_PREFIX)}};
    if (strncmp(name, MUTEX_PREFIX, strlen(MUTEX_PREFIX)) == 0)
        return (struct lb_lock_swap){{NULL, name + strlen(MUTEX_PREFIX)}};
    return (struct lb_lock_swap){{lb_equal(name, LB_NATIVE) ? NULL : name, NULL}};
}

const char *lb_swap_flags(struct lb_lock_swap swap)
{
    static const char *const flags[LB_TARGETS] = {"--lock", "--mutex"};
    lb_strings words = {0};
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        if (swap.under[target])
            LB_PUSH(words, lb_format("%s %s", flags[target], lb_shell_word(swap.under[target])));
    return lb_join(words, " ");
}

bool lb_swaps_any(struct lb_lock_swap swap)
{
    return swap.under[LB_RWLOCKS] || swap.under[LB_MUTEXES];
}
