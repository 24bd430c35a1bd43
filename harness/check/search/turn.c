#include "check/search/turn.h"

#include "check/search/buffer.h"
#include "check/search/calls.h"
#include "check/search/code.h"
#include "check/search/cpus.h"
#include "check/search/events.h"
#include "check/search/kernel.h"
#include "check/search/patience.h"
#include "check/search/sharing.h"
#include "check/search/shortcuts.h"
#include "check/search/spins.h"
#include "check/search/storage.h"
#include "measuring/process/child.h"

/* Most steps end within BEFORE_SHORTCUT instructions, and so never look for a shortcut. */
enum { BEFORE_SHORTCUT = 256, LONGEST_LAP = 10000, PER_SIGN_OF_LIFE = 1 << 20 };
enum { PAUSE_NS = 20, MOST_VECTORS = 1 << 16 };

/* What an instruction is about to do that other players could notice, or change the result of. */
struct exposure {
    uint64_t address;
    uint32_t disturbance; /* the bit of the one that would matter here, or 0 */
    bool is_visible, minds_clock, loads, stores, touches_storage;
};

/* Each step that uses vectors stores them in a new entry, so that earlier states keep theirs. */
static struct lb_vectors *vectors;

void lb_give_turn(struct lb_player *player)
{
    if (lb_world.turn.player == lb_number_of(player) && player->status != LB_ASLEEP_IN_CALL)
        return;
    LB_EACH_PLAYER (other) {
        if (other != player) {
            other->is_alone = false;
            other->naps = 0;
        }
    }
    player->spin.returns += player->status == LB_SPINNING;
    lb_world.turn = (struct lb_player_turn){.player = lb_number_of(player),
                                            .first_look = lb_world.turn.looks,
                                            .looks = lb_world.turn.looks};
    lb_land_stores(player);
    lb_take_cpu(player);
    lb_fence_turn();
}

static struct exposure exposure_of(const struct lb_player *player,
                                   const struct lb_instruction *instruction)
{
    const struct lb_registers *registers = &player->registers;
    struct exposure exposure = {0};
    if (LB_UNLIKELY(instruction->role == LB_WAITS_ON_CONDITION))
        exposure.disturbance = 1U << LB_SPURIOUS;
    if (LB_UNLIKELY(lb_needs_kernel(instruction))) {
        exposure.address = lb_futex_of(player, instruction);
        exposure.minds_clock =
            player->deadline > lb_world.now && lb_depends_on_time(player, instruction);
        exposure.is_visible = exposure.address || exposure.minds_clock;
        exposure.disturbance = lb_asks_for_cpu(player, instruction) ? 1U << LB_MIGRATE : 0;
        return exposure;
    }
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        const struct lb_access access = lb_access_of(instruction, operand, registers);
        if (operand->base != LB_RSP && access.size && lb_tells_cpu(player, access.address))
            exposure.disturbance = 1U << LB_MIGRATE;
        const bool touches_storage = access.size && player->is_unlocking &&
                                     operand->base != LB_RSP && lb_is_storage(access.address);
        if (!lb_note_access(player, access, operand->is_written) && !touches_storage)
            continue;
        exposure.address = exposure.touches_storage ? exposure.address : access.address;
        exposure.is_visible = true;
        exposure.loads |= lb_loads(operand, registers);
        exposure.stores |= lb_stores(instruction, operand, registers);
        exposure.touches_storage |= touches_storage;
    }
    return exposure;
}

/*
 * A trusted function counts as one step, which keeps the search small. But a condition wait that
 * has woken up may be paused again before it takes its mutex.
 */
static bool may_pause(const struct lb_player *player, const struct lb_instruction *instruction)
{
    return !player->is_trusted || !player->has_looked ||
           (player->has_slept && instruction->is_exchange);
}

struct stretch {
    uint32_t instructions, skipped, next_shortcut;
    bool has_looked;
    struct lb_patience patience;
    uint64_t passed_over[4]; /* the latest words of a thinned scan */
};

/* A second look at the same word is not passed over, since the scan may be waiting there. */
static bool passes_over(struct lb_look look, struct stretch *stretch)
{
    if (!lb_setup.report->lessons.thins_scans || !look.address || !lb_is_deep_in_scan(look))
        return false;
    uint64_t *latest = &stretch->passed_over[look.code % LB_COUNT(stretch->passed_over)];
    const uint64_t hash = lb_stir(look.code, look.address);
    const bool is_new = *latest != hash;
    *latest = hash;
    return is_new;
}

/* At the start of its loop a player is least likely to be in the way of others. */
static bool is_endless(const struct lb_player *player, struct lb_look look, struct stretch *stretch)
{
    const bool starts_lap = look.code == player->spin.code;
    if (starts_lap && lb_goes_in_circles(&stretch->patience, player))
        return true;
    return stretch->instructions >
               stretch->patience.instructions + (starts_lap ? 0 : LONGEST_LAP) &&
           !lb_extend_patience(&stretch->patience, player);
}

/* Whether the step ends before this look. */
static bool ends_step(struct lb_player *player, const struct lb_instruction *instruction,
                      struct exposure exposure, struct stretch *stretch)
{
    const struct lb_look look = lb_look_at(player, exposure.address);
    const struct lb_look *earlier = lb_earlier_look(look);
    /* A shortcut must not skip a look whose order counts. */
    if (lb_setup.follows_orders)
        lb_end_shortcut(player);
    if (!earlier) {
        if (passes_over(look, stretch)) {
            lb_end_shortcut(player);
            return false;
        }
        if (exposure.minds_clock || player->may_be_disturbed
                ? stretch->instructions > 0
                : stretch->has_looked && may_pause(player, instruction))
            return true;
        lb_end_shortcut(player);
        lb_note_look(look);
        lb_world.turn.is_looping = false;
    } else if (!lb_world.turn.is_looping) {
        lb_world.turn.is_looping = true;
        lb_start_spinning(player, earlier);
        return true;
    } else if (is_endless(player, look, stretch)) {
        lb_note_endless(player);
        return true;
    }
    stretch->has_looked = player->has_looked = true;
    return false;
}

/* Returns whether there are any. */
static bool log_writes(struct lb_player *player, const struct lb_instruction *instruction)
{
    bool has_stores = false;
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        if (!lb_stores(instruction, operand, &player->registers))
            continue;
        const struct lb_access access = lb_access_of(instruction, operand, &player->registers);
        lb_need_log(lb_will_write(access.address, access.size));
        if (access.address < player->stack_low &&
            lb_is_on_stack(lb_number_of(player), access.address))
            player->stack_low = access.address;
        has_stores = true;
    }
    return has_stores;
}

static inline void execute(struct lb_player *player, const struct lb_instruction *instruction,
                           struct lb_vectors **new_vectors)
{
    player->spent_ns += instruction->effect == LB_PAUSES ? PAUSE_NS : 1;
    if (LB_UNLIKELY(lb_needs_kernel(instruction))) {
        lb_enter_kernel(player, instruction);
        return;
    }
    const bool has_stores = log_writes(player, instruction);
    if (LB_UNLIKELY(instruction->uses_vectors)) {
        if (!*new_vectors && lb_world.vectors_used == MOST_VECTORS)
            lb_cannot_search("a history is too long");
        vectors = vectors ? vectors : LB_RESERVE(struct lb_vectors, MOST_VECTORS);
        *new_vectors = *new_vectors ? *new_vectors : &vectors[lb_world.vectors_used++];
        lb_execute_with_vectors(instruction, &player->registers, player->vectors, *new_vectors);
        player->vectors = *new_vectors;
    } else {
        lb_execute(instruction, &player->registers);
    }
    if (has_stores)
        lb_has_written();
    if (instruction->is_fence)
        lb_fence_turn();
}

/* Whether the search stops the player before this instruction. */
static bool must_stop(struct lb_player *player, const struct lb_instruction *instruction,
                      struct exposure exposure, struct stretch *stretch)
{
    if ((exposure.is_visible || player->may_be_disturbed) &&
        ends_step(player, instruction, exposure, stretch))
        return true;
    /* A loop that looks at nothing known to be shared is left for LB_INSIST to judge. */
    if (stretch->instructions > stretch->patience.instructions + LB_USUAL_PATIENCE &&
        !lb_extend_patience(&stretch->patience, player)) {
        player->status = LB_SPINNING;
        player->spin = (struct lb_spin){.is_endless = true};
        lb_world.turn.is_looping = true;
        return true;
    }
    if (lb_is_recording)
        lb_extend_shortcut(player, instruction);
    return false;
}

static void take_any_shortcut(struct lb_player *player, struct stretch *stretch)
{
    const uint32_t skipped = lb_try_shortcut(player);
    stretch->skipped += skipped;
    stretch->instructions += skipped;
    stretch->next_shortcut = stretch->instructions + BEFORE_SHORTCUT;
    lb_this_step()->instructions += skipped;
    /* So long a shortcut was made under the highest limit, so this step gets that limit too. */
    if (skipped > 2 * LB_USUAL_PATIENCE)
        stretch->patience.instructions = LB_MOST_PATIENCE;
}

static void run_instruction(struct lb_player *player, const struct lb_instruction *instruction,
                            struct exposure exposure, struct lb_vectors **new_vectors)
{
    if (exposure.touches_storage)
        lb_note_touch(player, exposure.address);
    lb_world.turn.has_load_after_store |= lb_world.turn.has_shared_store && exposure.loads;
    lb_world.turn.has_shared_store |= exposure.stores;
    if (LB_UNLIKELY(lb_setup.follows_orders) && lb_may_be_event(instruction)) {
        const struct lb_registers before = player->registers;
        execute(player, instruction, new_vectors);
        lb_note_events(player, instruction, &before, exposure.is_visible);
    } else {
        execute(player, instruction, new_vectors);
    }
    if (player->registers.next == LB_RETURN_ADDRESS)
        lb_end_call(player);
}

void lb_run(struct lb_player *player, uint32_t instructions)
{
    struct lb_step *step = lb_this_step();
    struct lb_vectors *new_vectors = NULL;
    const bool is_searching = instructions == LB_TO_NEXT_PAUSE;
    const uint32_t disturbance = lb_world.left.disturbances ? lb_setup.request->disturbance : 0;
    struct stretch stretch = {.next_shortcut = is_searching ? BEFORE_SHORTCUT : UINT32_MAX,
                              .patience.instructions = LB_USUAL_PATIENCE};
    player->status = LB_PAUSED;
    while (player->status == LB_PAUSED) {
        if (LB_UNLIKELY(stretch.instructions >= stretch.next_shortcut && !lb_is_recording))
            take_any_shortcut(player, &stretch);
        const struct lb_instruction *instruction = lb_next_instruction(player);
        if (stretch.instructions == instructions)
            break;
        const struct exposure exposure = exposure_of(player, instruction);
        lb_setup.report->lessons.disturbances |= exposure.disturbance;
        player->minds_clock = exposure.minds_clock;
        player->may_be_disturbed = exposure.disturbance & disturbance;
        if (is_searching && must_stop(player, instruction, exposure, &stretch))
            break;
        if (++stretch.instructions % PER_SIGN_OF_LIFE == 0)
            lb_sign_of_life(0);
        step->instructions++;
        run_instruction(player, instruction, exposure, &new_vectors);
    }
    lb_end_shortcut(player);
    lb_note_sequences(player);
    /* Such a loop is run for so long only once, and should not cost the search its depth. */
    if (stretch.instructions < LB_MOST_PATIENCE || stretch.skipped > LB_USUAL_PATIENCE)
        lb_setup.report->work += stretch.instructions - stretch.skipped;
    player->registers_hash = lb_hash_registers(&player->registers, player->vectors);
}
