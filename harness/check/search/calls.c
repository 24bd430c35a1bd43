#include "check/search/calls.h"

#include "check/search/buffer.h"
#include "check/search/ordering.h"
#include "support/clock.h"

/*
 * A try that ran beside another call may nap once or twice for that call. That does not count as
 * waiting for the holder.
 */
enum { EXCUSED_NAPS = 2 };

/*
 * A deadline is so far off that it passes only when the search says so. The players' are far apart,
 * and in mixed order, so that an earlier call can outlast a later one or the reverse.
 */
static const uint64_t deadline_hours[LB_PLAYERS] = {2, 1, 4, 3, 5};
#define HOUR_NS (3600 * LB_SECOND)
#define LONGEST_TRY_NS LB_MS

/*
 * The data that optimistic readers read. It is memory like the lock's, so that a writer whose
 * stores are delayed has not yet changed it. Its low byte is the latest writer, and the rest is a
 * count that is odd during a write.
 */
static uint64_t data;
enum { WRITER_BITS = 8 };

static void write_data(const struct lb_player *player)
{
    const uint64_t next = ((data >> WRITER_BITS) + 1) << WRITER_BITS | lb_number_of(player);
    if (lb_setup.type->read_begin && lb_side_of(player->call) == LB_WRITE && !player->is_nested)
        lb_poke((uintptr_t)&data, &next, sizeof(next));
}

static uint64_t unlock_for(enum lb_action call)
{
    const struct lb_lock_type *type = lb_setup.type;
    if (call == LB_READ_BEGIN)
        return (uintptr_t)type->read_retry;
    return (uintptr_t)(lb_side_of(call) == LB_READ ? type->read_unlock : type->write_unlock);
}

/* A bit for each player that holds the lock on that side. */
static uint32_t holders(enum lb_side side)
{
    uint32_t found = 0;
    LB_EACH_PLAYER (player)
        if (lb_holds(player, side))
            found |= 1U << lb_number_of(player);
    return found;
}

static uint32_t first_of(uint32_t players)
{
    return (uint32_t)__builtin_ctz(players);
}

/* The holders beside whom a call must not succeed. Under copy-on-write, readers mind nobody. */
static uint32_t rivals_of(enum lb_action call)
{
    if (lb_keeps_versions(lb_kind_of(lb_setup.type)))
        return lb_side_of(call) == LB_WRITE ? holders(LB_WRITE) : 0;
    return holders(LB_WRITE) | (lb_side_of(call) == LB_WRITE ? holders(LB_READ) : 0);
}

/* To the others, a call whose stores are delayed is not over. */
static bool is_anyone_else_in_call(const struct lb_player *self)
{
    LB_EACH_PLAYER (player)
        if (player != self && (lb_is_in_call(player) || lb_has_delayed_stores(player)))
            return true;
    return false;
}

static void enter_function(struct lb_player *player, uint64_t function)
{
    struct lb_registers *registers = &player->registers;
    const struct timespec deadline = lb_timespec_of(player->deadline);
    const uint64_t deadline_at =
        lb_setup.players[lb_number_of(player)].stack_top - sizeof(deadline);
    const uint64_t stack = deadline_at - sizeof(uint64_t);
    if (player->deadline)
        lb_poke(deadline_at, &deadline, sizeof(deadline));
    lb_poke(stack, &(uint64_t){LB_RETURN_ADDRESS}, sizeof(uint64_t));
    registers->general[LB_RSP] = player->stack_low = stack;
    registers->general[LB_RDI] = lb_setup.lock;
    registers->general[LB_RSI] = lb_setup.players[lb_number_of(player)].thread_state;
    registers->general[LB_RDX] = player->deadline ? deadline_at : player->ticket;
    registers->next = function;
    player->status = LB_PAUSED;
    player->place = (struct lb_place){.site = function};
    player->began = lb_world.now;
    player->spent_ns = player->naps = 0;
    lb_world.turn.first_look = lb_world.turn.looks;
    lb_world.turn.clock_reads = 0;
}

void lb_start_call(struct lb_player *player, enum lb_action action)
{
    player->is_unlocking = action == LB_UNLOCK;
    player->is_alone = !is_anyone_else_in_call(player);
    if (player->is_unlocking) {
        LB_EACH_PLAYER (other)
            if (other->call == LB_OUTWAIT && !player->is_nested)
                other->overlaps &= ~(1U << lb_number_of(player));
        if (player->call == LB_READ_BEGIN && (data != player->data_seen || data >> WRITER_BITS & 1))
            player->overlaps = 1U << (uint8_t)data;
        write_data(player);
        lb_order_call(player);
        enter_function(player, unlock_for(player->call));
        return;
    }
    lb_world.heir = LB_NOBODY;
    lb_world.freed = 0;
    player->is_nested = player->status == LB_INSIDE;
    player->outer = player->call;
    player->call = action;
    player->has_met_writer = false;
    LB_EACH_PLAYER (other)
        player->has_met_writer |=
            lb_side_of(other->call) == LB_WRITE &&
            (other->status == LB_INSIDE || (lb_is_in_call(other) && other->is_unlocking));
    player->deadline =
        lb_is_timed(action) ? lb_world.now + deadline_hours[lb_number_of(player)] * HOUR_NS : 0;
    player->overlaps = action == LB_OUTWAIT ? holders(LB_READ) : 0;
    lb_order_call(player);
    enter_function(player, lb_function_of(lb_setup.type, action));
}

void lb_start_unjudged_call(struct lb_player *player, uint64_t function)
{
    player->call = LB_GO;
    player->is_unlocking = false;
    enter_function(player, function);
}

/* Clears what a call has left on the stack, or equal states would hash differently. */
static void clear_up(struct lb_player *player)
{
    const uint64_t top = lb_setup.players[lb_number_of(player)].stack_top;
    for (uint64_t word = player->stack_low & -LB_WORD; word < top; word += LB_WORD)
        if (lb_word_at(word))
            lb_poke(word, &(uint64_t){0}, sizeof(uint64_t));
    lb_clear_registers(&player->registers);
    player->vectors = NULL;
    player->spin = (struct lb_spin){0};
}

static void note_entry(struct lb_player *self)
{
    /*
     * A nested try may succeed, as in a recursive lock. Its unlock must then leave the lock held.
     */
    const uint32_t rivals = rivals_of(self->call) & ~(1U << lb_number_of(self));
    self->status = LB_INSIDE;
    if (rivals)
        lb_find_fault(LB_OVERLAP, lb_number_of(self), first_of(rivals));
    write_data(self);
    lb_order_entry(self);
    LB_EACH_PLAYER (player)
        player->has_met_writer |= lb_side_of(self->call) == LB_WRITE;
}

/* The last to unlock may free the lock, if all who are still unlocking held it before. */
static void note_exit(const struct lb_player *self)
{
    LB_EACH_PLAYER (player) {
        const bool was_before = lb_is_in_call(player) && player->is_unlocking &&
                                player->call != LB_READ_BEGIN &&
                                self->predecessors >> lb_number_of(player) & 1;
        if (player->is_nested || (player->status != LB_OUTSIDE && !was_before))
            return;
    }
    lb_world.heir = is_anyone_else_in_call(self) ? lb_number_of(self) : LB_NOBODY;
}

static void note_predecessors(struct lb_player *self)
{
    const bool is_writer = lb_side_of(self->call) == LB_WRITE;
    const bool has_free_readers = lb_keeps_versions(lb_kind_of(lb_setup.type));
    LB_EACH_PLAYER (player) {
        const uint32_t writers = is_writer + (uint32_t)(lb_side_of(player->call) == LB_WRITE);
        if (lb_is_in_call(player) && player->is_unlocking && writers > has_free_readers)
            self->predecessors |= 1U << lb_number_of(player);
    }
}

/* Returns whether the try is to be made again. */
static bool judge_refusal(struct lb_player *player)
{
    const uint32_t number = lb_number_of(player);
    if (lb_is_timed(player->call) && lb_world.now < player->deadline)
        lb_find_fault(LB_EARLY, number, LB_NOBODY);
    if (!lb_is_try(player->call) || is_anyone_else_in_call(player))
        return false;
    const uint32_t rivals =
        rivals_of(player->call) | (lb_setup.type->traits & LB_SHARED_READS ? 0 : holders(LB_READ));
    const uint64_t took = lb_world.now - player->began + player->spent_ns;
    if (rivals &&
        (player->is_alone ? player->naps || took >= LONGEST_TRY_NS : player->naps > EXCUSED_NAPS))
        lb_find_fault(LB_TRY_WAITED, number, first_of(rivals));
    if (rivals || !player->is_alone || player->is_nested)
        return false;
    if (++player->refusals == LB_MOST_REFUSALS)
        lb_find_fault(LB_TRY_REFUSED, number, LB_NOBODY);
    return true;
}

void lb_end_call(struct lb_player *player)
{
    const uint32_t number = lb_number_of(player);
    const uint64_t result = player->registers.general[LB_RAX];
    const bool said_yes = (uint8_t)result;
    clear_up(player);
    player->status = LB_OUTSIDE;
    if (player->call == LB_GO)
        return;
    if (player->is_unlocking && player->call == LB_READ_BEGIN) {
        if (!said_yes && player->overlaps)
            lb_find_fault(LB_TORN_READ, number, first_of(player->overlaps));
        if (!said_yes)
            lb_order_acceptance(player);
    } else if (player->is_unlocking) {
        note_exit(player);
    } else if (player->call == LB_READ_BEGIN) {
        player->status = LB_INSIDE;
        player->ticket = result;
        player->data_seen = data;
        lb_order_entry(player);
        return;
    } else if (player->call == LB_OUTWAIT) {
        if (player->overlaps)
            lb_find_fault(LB_SHORT_GRACE, number, first_of(player->overlaps));
        lb_order_entry(player);
    } else if (said_yes || player->call <= LB_WRITE_LOCK) {
        note_entry(player);
        note_predecessors(player);
    } else if (judge_refusal(player)) {
        lb_world.now += LB_MS;
        enter_function(player, lb_function_of(lb_setup.type, player->call));
        return;
    }
    player->deadline = player->ticket = player->data_seen = player->overlaps = player->refusals = 0;
    if (player->status == LB_OUTSIDE && !player->is_nested)
        LB_EACH_PLAYER (other)
            other->predecessors &= other == player ? 0 : ~(1U << number);
}

void lb_resume_outer_hold(struct lb_player *player)
{
    if (!player->is_nested || player->status != LB_OUTSIDE)
        return;
    player->status = LB_INSIDE;
    player->call = player->outer;
    player->is_nested = player->is_unlocking = false;
}

struct lb_suspicion lb_suspect(void)
{
    uint32_t waiter = LB_NOBODY;
    uint32_t reader = LB_NOBODY;
    bool has_writer = holders(LB_WRITE);
    LB_EACH_PLAYER (player) {
        if (!lb_is_in_call(player))
            continue;
        const uint32_t number = lb_number_of(player);
        if (!player->is_unlocking && lb_is_try(player->call))
            return (struct lb_suspicion){LB_TRY_WAITED, number};
        if (player->deadline && player->deadline <= lb_world.now)
            return (struct lb_suspicion){LB_OVERDUE, number};
        waiter = LB_MIN(waiter, number);
        if (lb_side_of(player->call) == LB_WRITE)
            has_writer = true;
        else if (!player->is_unlocking && (reader == LB_NOBODY || !player->has_met_writer))
            reader = number;
    }
    if (waiter != LB_NOBODY && !holders(LB_READ) && !holders(LB_WRITE))
        return (struct lb_suspicion){LB_STRANDED, waiter};
    if (reader != LB_NOBODY && !has_writer && lb_setup.type->traits & LB_SHARED_READS) {
        if (!lb_world.players[reader].has_met_writer)
            return (struct lb_suspicion){LB_UNSHARED, reader};
        if (!lb_setup.request->allows_lag)
            return (struct lb_suspicion){LB_LAGGING, reader};
    }
    return (struct lb_suspicion){LB_NO_FAULT, LB_NOBODY};
}
