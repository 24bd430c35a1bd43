#include "preload/profile/groups.h"

#include "preload/profile/modules.h"
#include "support/compiler.h"

enum { ADDRESSES = 1 << 14, MOST_PROBES = 16 };

lb_group_word *lb_word_by_address(uintptr_t lock)
{
    static struct {
        uint64_t hash;
        lb_group_word word;
    } table[ADDRESSES];
    const uint64_t hash = lb_hash_in(0, lock);
    for (uint64_t probe = 0; probe < MOST_PROBES; probe++) {
        bool is_new;
        if (lb_claim_entry(&table[(hash + probe) % ADDRESSES].hash, hash, &is_new))
            return &table[(hash + probe) % ADDRESSES].word;
    }
    return NULL;
}

uint32_t lb_group_in(const struct lb_ledger *ledger, const lb_group_word *word,
                     enum lb_primitive primitive)
{
    if (!word)
        return primitive;
    const uint32_t group = lb_load(word, ACQUIRE); /* Pairs with lb_join_group. */
    return group < LB_GROUPS && ledger->groups[group].primitive == primitive ? group : 0;
}

static uint32_t group_for(struct lb_ledger *ledger, enum lb_primitive primitive,
                          struct lb_stack *stack)
{
    uint32_t group = stack ? lb_load(&stack->group, ACQUIRE) : primitive; /* Pairs with below. */
    if (!group && lb_load(&ledger->groups_used, RELAXED) < LB_GROUPS) {
        const uint32_t fresh = lb_add(&ledger->groups_used, 1U, RELAXED);
        if (fresh >= LB_GROUPS)
            return primitive;
        ledger->groups[fresh].primitive = primitive;
        if (lb_cas(&stack->group, &group, fresh, SEQ_CST))
            group = fresh;
    }
    /* Through a function pointer, one stack can lock both kinds. */
    return group && ledger->groups[group].primitive == primitive ? group : primitive;
}

uint32_t lb_join_group(struct lb_ledger *ledger, lb_group_word *word, enum lb_primitive primitive,
                       struct lb_stack *stack)
{
    const uint32_t group = group_for(ledger, primitive, stack);
    uint32_t old = lb_load(word, RELAXED);
    /* Of several threads that meet a new lock at once, one counts it. */
    if (lb_group_in(ledger, &old, primitive) == 0 && lb_cas(word, &old, group, SEQ_CST)) {
        lb_add(&ledger->groups[group].instances, UINT64_C(1), RELAXED);
        return group;
    }
    return lb_group_in(ledger, &old, primitive) ? old : group;
}

static void merge(struct lb_ledger *ledger, uint32_t one, uint32_t other)
{
    for (;;) {
        one = lb_family_of(ledger, one);
        other = lb_family_of(ledger, other);
        if (one == other)
            return;
        struct lb_group *kept = &ledger->groups[LB_MIN(one, other)];
        struct lb_group *merged = &ledger->groups[LB_MAX(one, other)];
        uint32_t none = 0;
        if (!lb_cas(&merged->merged_into, &none, LB_MIN(one, other), RELAXED))
            continue;
        /* The two may have had the same threads, so the larger count is all that is certain. */
        const uint64_t theirs = lb_load(&merged->threads, RELAXED);
        for (uint64_t ours = lb_load(&kept->threads, RELAXED);
             ours < theirs && !lb_cas(&kept->threads, &ours, theirs, RELAXED);)
            continue;
        return;
    }
}

void lb_note_use(struct lb_ledger *ledger, uint32_t group, struct lb_stack *stack, uint64_t weight)
{
    if (!stack || group < LB_FIRST_GROUP)
        return;
    uint32_t earlier = lb_load(&stack->group, RELAXED);
    if ((earlier || !lb_cas(&stack->group, &earlier, group, SEQ_CST)) &&
        ledger->groups[earlier].primitive == ledger->groups[group].primitive)
        merge(ledger, earlier, group);
    lb_add(&stack->weight, weight, RELAXED);
}
