#include "preload/profile/self.h"

#include "preload/common/board.h"
#include "preload/common/ownership.h"
#include "preload/profile/paths.h"
#include "preload/profile/ticks.h"
#include "support/compiler.h"
#include "support/seam.h"

LB_THREAD_LOCAL struct lb_self lb_self;
struct lb_ledger *lb_ledger;
static pid_t process; /* It is read early, since a sandbox may forbid getpid later. */

static void announce(pid_t id)
{
    process = id;
    lb_store(&lb_ledger->reached_at[id % LB_LISTED_THREADS], lb_now(), RELAXED);
}

static void open_ledger(void)
{
    const int saved = errno;
    lb_ledger = lb_open_board(LB_PROFILE_VARIABLE, sizeof(*lb_ledger));
    if (lb_ledger) {
        lb_add(&lb_ledger->processes, 1U, RELAXED);
        announce(getpid());
        lb_note_start_paths();
        lb_find_ticks(lb_ledger);
    }
    errno = saved;
}

static bool has_ledger(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    /* A program may have its own `open` or `close`, which locks. Chromium's does. */
    static LB_THREAD_LOCAL volatile bool is_opening;
    if (is_opening)
        return false;
    is_opening = true;
    const bool is_done = pthread_once(&once, open_ledger) == 0;
    is_opening = false;
    return is_done && lb_ledger;
}

/* The totals go on from the last owner's. All else starts afresh. */
static void make_own(struct lb_account *account)
{
    for (size_t i = 0; i < LB_KNOWN_STACKS; i++)
        account->known[i].depth = 0;
    const uint32_t groups = LB_MIN(lb_load(&lb_ledger->groups_used, RELAXED), LB_GROUPS);
    for (struct lb_cell *cell = account->cells; cell < account->cells + groups; cell++)
        for (enum lb_side side = LB_READ; side < LB_SIDES; side++)
            cell->due[side] = (uint32_t)cell->counts.acquisitions[side];
}

static uint16_t take_entry(void)
{
    uint16_t number = 0;
    while (number < LB_LISTED_THREADS &&
           (lb_is_owned(&lb_ledger->threads[number].ownership) ||
            !lb_take_ownership(&lb_ledger->threads[number].ownership)))
        number++;
    for (uint32_t used = lb_load(&lb_ledger->threads_used, RELAXED);
         used <= number && !lb_cas(&lb_ledger->threads_used, &used, number + 1U, RELAXED);)
        continue;
    return number;
}

bool lb_open_account(void)
{
    if (!has_ledger())
        return false;
    const uint16_t number = take_entry();
    const pid_t id = gettid();
    const bool is_joint = number >= LB_ACCOUNTS - LB_JOINT_ACCOUNTS;
    struct lb_account *account =
        &lb_ledger->accounts[is_joint ? id % LB_JOINT_ACCOUNTS : number + LB_JOINT_ACCOUNTS];
    if (!is_joint)
        make_own(account);
    struct lb_thread *entry = number < LB_LISTED_THREADS ? &lb_ledger->threads[number] : NULL;
    struct lb_activity *activity = entry ? &entry->activity : &lb_self.unlisted;
    const uint64_t now = lb_now();
    lb_self = (struct lb_self){.account = account,
                               .cells = account->cells,
                               .is_joint = is_joint,
                               .process = process,
                               .id = id,
                               .number = number,
                               .stride = 1,
                               .drawn = 1,
                               .random = now | 1,
                               .sampled_at = now};
    *activity = (struct lb_activity){.since = lb_coarse_now()};
    if (entry) {
        entry->process = lb_self.process;
        entry->id = id;
    }
    lb_self.activity = activity;
    return true;
}

static void note_process(struct lb_group *group)
{
    int32_t first = 0;
    if (lb_cas(&group->process, &first, lb_self.process, RELAXED))
        memcpy(group->program, program_invocation_short_name,
               strnlen(program_invocation_short_name, sizeof(group->program) - 1));
    else if (first != lb_self.process)
        lb_store(&group->has_more_processes, true, RELAXED);
}

void lb_note_user(uint32_t group)
{
    uint64_t *used = lb_self.groups_used;
    if (used[group / 64] >> group % 64 & 1)
        return;
    note_process(&lb_ledger->groups[group]);
    const uint32_t family = lb_family_of(lb_ledger, group);
    bool is_counted = false;
    for (uint32_t word = 0; word < LB_COUNT(lb_self.groups_used); word++)
        for (uint64_t bits = used[word]; bits; bits &= bits - 1)
            is_counted |=
                lb_family_of(lb_ledger, word * 64 + (uint32_t)__builtin_ctzll(bits)) == family;
    used[group / 64] |= UINT64_C(1) << group % 64;
    if (!is_counted)
        lb_add(&lb_ledger->groups[family].threads, UINT64_C(1), RELAXED);
}

/* The account stays with the parent's thread. */
static void forget_account(void)
{
    lb_self = (struct lb_self){0};
    announce(gettid());
}

__attribute__((constructor)) static void start(void)
{
    if (lb_find_glibc() && has_ledger() && pthread_atfork(NULL, NULL, forget_account) != 0)
        lb_give_up("cannot install a fork handler");
}
