#include "preload/profile/ticks.h"

#include <sys/auxv.h>

#include "preload/common/glibc.h"

static const uint64_t no_words[2] = {1};
const volatile uint64_t *lb_tick_words = no_words;

void lb_find_ticks(const struct lb_ledger *ledger)
{
    const uintptr_t vdso = getauxval(AT_SYSINFO_EHDR);
    const volatile uint64_t *words = (uint64_t *)(vdso + (uintptr_t)ledger->tick_offset);
    /* A tick may come between the two readings. In a time namespace they never agree. */
    for (int attempt = 0; vdso && ledger->tick_offset && attempt < 3; attempt++)
        if (words[0] * LB_SECOND + words[1] == lb_coarse_now())
            lb_tick_words = words;
}

bool lb_sees_ticks(void)
{
    return lb_tick_words != no_words;
}
