#include "check/search/cpus.h"

#if __has_include(<sys/rseq.h>)
#include <sys/rseq.h>
#endif

#include "check/search/buffer.h"
#include "check/search/cpu_count.h"

/* The kernel's struct rseq and struct rseq_cs. Older headers lack some of these fields. */
struct area {
    uint32_t cpu_at_start, cpu;
    uint64_t sequence;
    uint32_t flags, node, concurrency_id;
};

struct sequence {
    uint32_t version, flags;
    uint64_t start, size, abort;
};

/* NULL if glibc has registered none. */
static const struct area *area_of(LB_UNUSED const struct lb_player *player)
{
#ifdef RSEQ_SIG
    if (__rseq_size)
        return (const struct area *)(player->registers.thread_base + (uint64_t)__rseq_offset);
#endif
    return NULL;
}

/* The area would otherwise say where the real thread happened to run last. */
static void put_on(struct lb_player *player, uint32_t cpu)
{
    const struct area *area = area_of(player);
    player->cpu = cpu;
    if (!area)
        return;
    lb_poke((uintptr_t)&area->cpu_at_start, &cpu, sizeof(cpu));
    lb_poke((uintptr_t)&area->cpu, &cpu, sizeof(cpu));
    lb_poke((uintptr_t)&area->concurrency_id, &cpu, sizeof(cpu));
}

void lb_give_first_cpu(struct lb_player *player)
{
    put_on(player, lb_number_of(player) % LB_SEARCH_CPUS);
}

bool lb_tells_cpu(const struct lb_player *player, uint64_t address)
{
    const uint64_t offset = address - (uintptr_t)area_of(player);
    return offset < offsetof(struct area, sequence) ||
           offset == offsetof(struct area, concurrency_id);
}

static const struct sequence *sequence_of(const struct lb_player *player)
{
    const struct area *area = area_of(player);
    return area ? (const struct sequence *)area->sequence : NULL;
}

void lb_restart_sequence(struct lb_player *player)
{
    const struct sequence *sequence = sequence_of(player);
    struct lb_registers *registers = &player->registers;
    if (!sequence || registers->next - sequence->start >= sequence->size)
        return;
    lb_poke((uintptr_t)&area_of(player)->sequence, &(uint64_t){0}, sizeof(uint64_t));
    registers->next = sequence->abort;
    registers->is_midway = false;
    registers->loaded = 0;
    player->status = LB_PAUSED;
    player->may_be_disturbed = false;
    player->registers_hash = lb_hash_registers(registers, player->vectors);
}

void lb_note_sequences(struct lb_player *player)
{
    player->uses_sequences |= sequence_of(player) != NULL;
}

void lb_take_cpu(const struct lb_player *player)
{
    LB_EACH_PLAYER (other) {
        if (other == player || other->cpu != player->cpu)
            continue;
        /* A switch of threads is a fence. Only a lock that uses rseq can count on that. */
        if (other->uses_sequences)
            lb_land_stores(other);
        lb_restart_sequence(other);
    }
}

void lb_change_cpu(struct lb_player *player)
{
    lb_restart_sequence(player);
    put_on(player, (player->cpu + 1) % LB_SEARCH_CPUS);
    lb_take_cpu(player);
    lb_fence_turn();
}
