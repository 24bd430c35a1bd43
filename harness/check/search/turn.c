#include "check/search/turn.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include "check/search/buffer.h"
#include "check/search/calls.h"
#include "check/search/kernel.h"
#include "check/search/sharing.h"
#include "check/search/shortcuts.h"
#include "check/search/spins.h"

/* A loop that has not ended after this many instructions is taken for one that never will. */
enum { LONGEST_SPIN = 300000, LONGEST_LAP = 10000 };
/* Most steps are shorter than this, and so never look for a shortcut. */
enum { BEFORE_SHORTCUT = 256, PAUSE_NS = 20, MOST_VECTORS = 1 << 16 };

struct code {
    uint64_t start, size;
};

/* What an instruction is about to do that other players could notice, or change the result of. */
struct exposure {
    uint64_t address;
    bool is_visible, minds_clock, loads, stores, touches_lock;
};

static struct code c_library, vdso;
/* Each step that uses vectors stores them in a new entry, so that earlier states keep theirs. */
static struct lb_vectors *vectors;

static int find_code(struct dl_phdr_info *object, LB_UNUSED size_t size, void *in_c_library)
{
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        const struct code code = {object->dlpi_addr + segment->p_vaddr, segment->p_memsz};
        if (segment->p_type != PT_LOAD)
            continue;
        if ((uintptr_t)in_c_library - code.start < code.size)
            c_library = code;
        if (getauxval(AT_SYSINFO_EHDR) == code.start)
            vdso = code;
    }
    return 0;
}

void lb_start_turns(void)
{
    static const char *const rwlock_functions[] = {
        "pthread_rwlock_rdlock",      "pthread_rwlock_wrlock",      "pthread_rwlock_tryrdlock",
        "pthread_rwlock_trywrlock",   "pthread_rwlock_timedrdlock", "pthread_rwlock_timedwrlock",
        "pthread_rwlock_clockrdlock", "pthread_rwlock_clockwrlock", "pthread_rwlock_unlock"};
    for (size_t i = 0; i < LB_COUNT(rwlock_functions); i++)
        lb_instruction_at((uintptr_t)dlsym(RTLD_NEXT, rwlock_functions[i]))->opens_rwlock = true;
    (void)dl_iterate_phdr(find_code, dlsym(RTLD_NEXT, "sem_post")); /* It returns find_code's 0. */
    vectors = LB_RESERVE(struct lb_vectors, MOST_VECTORS);
}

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
    lb_fence_turn();
}

static void follow_place(struct lb_player *player, const struct lb_instruction *instruction)
{
    const uint64_t address = instruction->address;
    if (address - c_library.start < c_library.size || address - vdso.start < vdso.size) {
        if (player->place.library)
            return;
        player->place.library = address;
        player->is_trusted = !instruction->opens_rwlock;
        player->has_looked = player->has_slept = false;
        return;
    }
    player->place.library = 0;
    player->is_trusted = false;
    /* A jump through a table of the linker's has no line of its own. */
    if (instruction->effect != LB_DOES_NOTHING &&
        (instruction->effect != LB_JUMPS || instruction->target))
        player->place.site = address;
}

static struct exposure exposure_of(const struct lb_player *player,
                                   const struct lb_instruction *instruction)
{
    struct exposure exposure = {0};
    if (LB_UNLIKELY(lb_needs_kernel(instruction))) {
        exposure.address = lb_futex_of(player, instruction);
        exposure.minds_clock =
            player->deadline > lb_world.now && lb_depends_on_time(player, instruction);
        exposure.is_visible = exposure.address || exposure.minds_clock;
        return exposure;
    }
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        const struct lb_access access = lb_access_of(instruction, operand, &player->registers);
        const bool touches_lock = access.size && player->is_unlocking &&
                                  access.address - lb_setting.lock < lb_setting.type->size;
        if (!lb_note_access(lb_number_of(player), access, operand->is_written) && !touches_lock)
            continue;
        exposure.address = access.address;
        exposure.is_visible = true;
        exposure.loads |= operand->is_read;
        exposure.stores |= operand->is_written;
        exposure.touches_lock |= touches_lock;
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
};

/* Whether the step ends before this look. */
static bool ends_step(struct lb_player *player, const struct lb_instruction *instruction,
                      struct exposure exposure, struct stretch *stretch)
{
    const struct lb_look look = lb_look_at(player, exposure.address);
    const struct lb_look *earlier = lb_earlier_look(look);
    if (!earlier) {
        if (exposure.minds_clock ? stretch->instructions > 0
                                 : stretch->has_looked && may_pause(player, instruction))
            return true;
        lb_end_shortcut(player);
        lb_note_look(look);
        lb_world.turn.is_looping = false;
    } else if (!lb_world.turn.is_looping) {
        lb_world.turn.is_looping = true;
        lb_start_spinning(player, earlier);
        return true;
    } else if (stretch->instructions > LONGEST_SPIN &&
               (look.code == player->spin.code ||
                stretch->instructions > LONGEST_SPIN + LONGEST_LAP)) {
        /* At the start of its loop it is least likely to be in the way of others. */
        lb_note_endless(player);
        return true;
    }
    stretch->has_looked = player->has_looked = true;
    return false;
}

static void log_writes(struct lb_player *player, const struct lb_instruction *instruction)
{
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        if (!operand->is_written)
            continue;
        const struct lb_access access = lb_access_of(instruction, operand, &player->registers);
        lb_need_log(lb_will_write(access.address, access.size));
        if (access.address < player->stack_low &&
            access.address >= lb_setting.players[lb_number_of(player)].stack_top - LB_STACK_BYTES)
            player->stack_low = access.address;
    }
}

static void execute(struct lb_player *player, const struct lb_instruction *instruction,
                    struct lb_vectors **new_vectors)
{
    player->spent_ns += instruction->effect == LB_PAUSES ? PAUSE_NS : 1;
    if (LB_UNLIKELY(lb_needs_kernel(instruction))) {
        lb_enter_kernel(player, instruction);
        return;
    }
    log_writes(player, instruction);
    if (LB_UNLIKELY(instruction->uses_vectors)) {
        if (!*new_vectors && lb_world.vectors_used == MOST_VECTORS)
            lb_cannot_search("a history is too long");
        *new_vectors = *new_vectors ? *new_vectors : &vectors[lb_world.vectors_used++];
        lb_execute_with_vectors(instruction, &player->registers, player->vectors, *new_vectors);
        player->vectors = *new_vectors;
    } else {
        lb_execute(instruction, &player->registers);
    }
    if (instruction->operand_count)
        lb_has_written();
    if (instruction->is_fence)
        lb_fence_turn();
}

/* Whether the search stops the player before this instruction. */
static bool must_stop(struct lb_player *player, const struct lb_instruction *instruction,
                      struct exposure exposure, struct stretch *stretch)
{
    if (exposure.is_visible && ends_step(player, instruction, exposure, stretch))
        return true;
    /* A loop that looks at nothing known to be shared is left for LB_INSIST to judge. */
    if (stretch->instructions > 2 * LONGEST_SPIN) {
        player->status = LB_SPINNING;
        player->spin = (struct lb_spin){.is_endless = true};
        lb_world.turn.is_looping = true;
        return true;
    }
    if (lb_is_recording)
        lb_extend_shortcut(player, instruction);
    return false;
}

void lb_run(struct lb_player *player, uint32_t instructions)
{
    struct lb_step *step = lb_this_step();
    struct lb_vectors *new_vectors = NULL;
    const bool is_searching = instructions == LB_TO_NEXT_PAUSE;
    struct stretch stretch = {.next_shortcut = is_searching ? BEFORE_SHORTCUT : UINT32_MAX};
    player->status = LB_PAUSED;
    while (player->status == LB_PAUSED) {
        if (LB_UNLIKELY(stretch.instructions >= stretch.next_shortcut && !lb_is_recording)) {
            const uint32_t skipped = lb_try_shortcut(player);
            stretch.skipped += skipped;
            stretch.instructions += skipped;
            stretch.next_shortcut = stretch.instructions + BEFORE_SHORTCUT;
            step->instructions += skipped;
        }
        const struct lb_instruction *instruction = lb_instruction_at(player->registers.next);
        if (!instruction)
            lb_cannot_search("it has too much code");
        follow_place(player, instruction);
        if (stretch.instructions == instructions)
            break;
        const struct exposure exposure = exposure_of(player, instruction);
        player->minds_clock = exposure.minds_clock;
        if (is_searching && must_stop(player, instruction, exposure, &stretch))
            break;
        stretch.instructions++;
        step->instructions++;
        if (exposure.touches_lock)
            lb_note_touch(player);
        lb_world.turn.has_load_after_store |= lb_world.turn.has_shared_store && exposure.loads;
        lb_world.turn.has_shared_store |= exposure.stores;
        execute(player, instruction, &new_vectors);
        if (player->registers.next == LB_RETURN_ADDRESS)
            lb_end_call(player);
    }
    lb_end_shortcut(player);
    lb_setting.report->work += stretch.instructions - stretch.skipped;
    player->registers_hash = lb_hash_registers(&player->registers, player->vectors);
}
