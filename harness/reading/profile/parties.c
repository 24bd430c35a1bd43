#include "reading/profile/parties.h"

#include "base/json.h"
#include "reading/profile/stacks.h"
#include "support/order.h"

const char *const lb_cause_names[LB_CAUSES] = {"short holds", "computing",  "blocked",
                                               "preempted",   "other lock", "unknown"};

/* A shorter hold is over before a waiter can go to sleep and wake up. */
static const double short_hold_ns = 10e3;
/* About the time that a lock lies free while a waiter wakes up. */
static const double hand_over_ns = 50e3;
/* Such a hold outlasts a tick now and then, but seldom two. */
static const double untimed_hold_ns = 1e6;

typedef LB_LIST(struct lb_user) users;

static double sum_of(const double by_state[LB_HOLDER_STATES])
{
    double seconds = 0;
    for (enum lb_holder_state state = 0; state < LB_HOLDER_STATES; state++)
        seconds += by_state[state];
    return seconds;
}

static double blame_of(const struct lb_user *user)
{
    return sum_of(user->blamed);
}

static double loss_of(const struct lb_user *user)
{
    return user->lost_seconds;
}

static double mean_of(double one, double weight, double other, double other_weight)
{
    return other_weight > 0 ? (one * weight + other * other_weight) / (weight + other_weight) : one;
}

static void add_user(struct lb_user *sum, const struct lb_user *user)
{
    sum->long_hold_ns =
        mean_of(sum->long_hold_ns, sum->long_blamed, user->long_hold_ns, user->long_blamed);
    sum->timed_hold_ns = expm1(mean_of(log1p(sum->timed_hold_ns), sum->timed_holds,
                                       log1p(user->timed_hold_ns), user->timed_holds));
    sum->lost_seconds += user->lost_seconds;
    sum->calls += user->calls;
    sum->threads = fmax(sum->threads, user->threads);
    sum->long_blamed += user->long_blamed;
    sum->timed_holds += user->timed_holds;
    for (enum lb_holder_state state = 0; state < LB_HOLDER_STATES; state++) {
        sum->blamed[state] += user->blamed[state];
        sum->outlasting[state] += user->outlasting[state];
    }
}

/*
 * A hold with only its first frame is given the whole stack that starts with that frame, if there
 * is just one.
 */
static lb_numbers completed(const struct lb_profile *profile, const struct lb_family *family,
                            lb_numbers stack)
{
    lb_numbers whole = stack;
    const char *functions = NULL;
    for (size_t i = 0; stack.count == 1 && i < family->users.count; i++) {
        const lb_numbers other = family->users.at[i].stack;
        if (other.count < 2 || other.at[0] != stack.at[0])
            continue;
        const char *others = lb_functions_text(lb_names_of(profile, other), SIZE_MAX);
        if (functions && !lb_equal(functions, others))
            return stack;
        functions = others;
        whole = other;
    }
    return whole;
}

/* One call that locks can show up under several lines of its callers, as it is unwound later. */
static users merged(const struct lb_profile *profile, const struct lb_family *family,
                    double weight_of(const struct lb_user *))
{
    users sums = {.at = LB_NEW(struct lb_user, family->users.count)};
    double *greatest = LB_NEW(double, family->users.count);
    json_t *numbers = lb_json_keep(json_object());
    for (size_t i = 0; i < family->users.count; i++) {
        const struct lb_user *user = &family->users.at[i];
        const lb_numbers stack = completed(profile, family, user->stack);
        /* From outside, a holder is seen anywhere in its hold, and not at the call that locks. */
        const size_t number = lb_number_of(
            numbers, lb_format("%u %s", stack.count && family->primitive ? stack.at[0] : 0,
                               lb_functions_text(lb_names_of(profile, stack), SIZE_MAX)));
        sums.count = json_object_size(numbers);
        add_user(&sums.at[number], user);
        if (weight_of(user) >= greatest[number]) {
            greatest[number] = weight_of(user);
            sums.at[number].stack = stack;
        }
    }
    return sums;
}

double lb_sampled_seconds(const struct lb_family *family)
{
    double seconds = 0;
    for (size_t i = 0; i < family->users.count; i++)
        seconds += family->users.at[i].lost_seconds;
    return seconds;
}

/* Ticks only sample the time lost, of which much is known exactly. */
static double scale_of(const struct lb_family *family)
{
    return family->lost_seconds / lb_sampled_seconds(family);
}

static int by_seconds(const void *left, const void *right)
{
    const struct lb_party *a = left;
    const struct lb_party *b = right;
    return lb_compare_numbers(b->seconds, a->seconds);
}

static lb_parties sorted(lb_parties parties)
{
    if (parties.count)
        qsort(parties.at, parties.count, sizeof(*parties.at), by_seconds);
    return parties;
}

static enum lb_cause cause_of(const double blamed[LB_HOLDER_STATES], double hold_ns)
{
    double seconds[LB_CAUSES] = {[LB_BLOCKS] = blamed[LB_BLOCKED] + blamed[LB_AWAITING_WORK],
                                 [LB_LACKS_CPU] = blamed[LB_PREEMPTED]};
    seconds[hold_ns < short_hold_ns ? LB_SHORT_HOLDS : LB_COMPUTES] = blamed[LB_RUNNING];
    /* Holds that were never observed are assumed to have had the same causes as those that were. */
    const double seen = seconds[LB_BLOCKS] + seconds[LB_LACKS_CPU] + blamed[LB_RUNNING];
    for (enum lb_cause cause = 0; seen > 0 && cause < LB_CAUSES; cause++)
        seconds[cause] *= 1 + blamed[LB_UNSEEN] / seen;
    enum lb_cause most = hold_ns < short_hold_ns ? LB_SHORT_HOLDS : LB_UNKNOWN_CAUSE;
    if (seen <= 0)
        seconds[most] = blamed[LB_UNSEEN];
    seconds[LB_WAITS_FOR_LOCK] = blamed[LB_ON_OTHER_LOCK];
    for (enum lb_cause cause = 0; cause < LB_CAUSES; cause++)
        most = seconds[cause] > seconds[most] ? cause : most;
    return most;
}

static double usual_hold_ns(const struct lb_family *family)
{
    return family->hold[isnan(family->hold[LB_WRITE].median) ? LB_READ : LB_WRITE].median;
}

static struct lb_party holder_of(const struct lb_family *family, const struct lb_user *user)
{
    struct lb_party holder = {.stack = user->stack, .seconds = blame_of(user)};
    holder.hold_ns = user->timed_holds > 0 ? user->timed_hold_ns : usual_hold_ns(family);
    const double *by_state = user->blamed;
    if (user->long_blamed > holder.seconds / 2) {
        /*
         * The length from ticks is rough, so it is used only where it differs greatly from that of
         * the timed holds.
         */
        if (!(user->timed_holds > 0 && holder.hold_ns > user->long_hold_ns / 2))
            holder.hold_ns = user->long_hold_ns;
    } else if (family->primitive && user->timed_holds <= 0 &&
               (sum_of(user->outlasting) > 0 ||
                holder.seconds > fmax(0.1, family->lost_seconds / 10))) {
        /*
         * This hold was never timed, so it is rare. Timed holds from the same call would give a
         * wrong length for it.
         */
        holder.hold_ns = NAN;
        by_state = user->outlasting;
    }
    holder.cause = cause_of(by_state, holder.hold_ns);
    holder.awaits_work = user->blamed[LB_AWAITING_WORK] > user->blamed[LB_BLOCKED];
    return holder;
}

static double hand_overs_of(const struct lb_party *holder)
{
    return holder->seconds /
           (isnan(holder->hold_ns) ? untimed_hold_ns : fmax(holder->hold_ns, hand_over_ns));
}

lb_parties lb_holders_of(const struct lb_profile *profile, const struct lb_family *family)
{
    const users all = merged(profile, family, blame_of);
    lb_parties holders = {0};
    double hand_overs = 0;
    for (size_t i = 0; i < all.count; i++) {
        if (blame_of(&all.at[i]) > 0) {
            LB_PUSH(holders, holder_of(family, &all.at[i]));
            hand_overs += hand_overs_of(&holders.at[holders.count - 1]);
        }
    }
    /* Each hold that was waited for ends in a hand-over, during which nobody holds the lock. */
    const double scale = scale_of(family);
    for (size_t i = 0; i < holders.count; i++) {
        struct lb_party *holder = &holders.at[i];
        const double unheld = family->unheld_seconds * hand_overs_of(holder) / hand_overs;
        holder->seconds = scale * (holder->seconds + unheld);
    }
    return sorted(holders);
}

lb_parties lb_waiters_of(const struct lb_profile *profile, const struct lb_family *family)
{
    const users all = merged(profile, family, loss_of);
    lb_parties waiters = {0};
    double calls = 0;
    for (size_t i = 0; i < all.count; i++)
        calls += all.at[i].calls;
    const double contended = family->contended + (family->primitive ? family->unfinished_waits : 0);
    const double scale = scale_of(family);
    for (const struct lb_user *user = all.at; user < all.at + all.count; user++)
        if (user->lost_seconds > 0)
            LB_PUSH(waiters, ((struct lb_party){.stack = user->stack,
                                                .seconds = scale * user->lost_seconds,
                                                .calls = contended * user->calls / fmax(calls, 1),
                                                .threads = user->threads}));
    /* No tick fell into its waits. */
    if (!waiters.count && family->lost_seconds > 0)
        LB_PUSH(waiters,
                ((struct lb_party){
                    .stack = family->site, .seconds = family->lost_seconds, .calls = contended}));
    return sorted(waiters);
}

double lb_seconds_of(lb_parties parties)
{
    double seconds = 0;
    for (size_t i = 0; i < parties.count; i++)
        seconds += parties.at[i].seconds;
    return seconds;
}
