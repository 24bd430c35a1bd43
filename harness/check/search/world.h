/*
 * The search for races, after CHESS (Musuvathi and Qadeer, 2007).
 *
 * The lock's own machine code runs in an emulator, for a few players that stand for threads. One
 * runs at a time, and futexes and clocks are imitated, so nothing depends on the real scheduler.
 * All that can change is in `lb_world` or in logged memory, so the search can go back to any state.
 *
 * A step runs one player up to its next use of memory that others share. Between steps the search
 * tries every move: any player goes on, starts a call, unlocks, or sees its deadline pass. Leaving
 * a player that could have gone on is a preemption, and a history has only so many. A state that
 * was met before is not searched again.
 *
 * Guesses, such as which memory is shared or which loop is a spin, decide only which histories are
 * tried. A fault always rests on a history that a real machine could play.
 *
 *   turn.c, spins.c, sharing.c   run a player, and decide where its step ends
 *   patience.c                   when a loop is taken for endless
 *   code.c                       whose code an instruction is, and which functions are special
 *   shortcuts.c                  skip long stretches that were run before
 *   kernel.c, real_kernel.c      system calls and time: those imitated, and those passed on
 *   buffer.c                     stores that others see late
 *   cpus.c, cpu_count.c          which CPU a player is on, and restartable sequences
 *   calls.c                      the start and end of a call, and what a lock must do
 *   storage.c, destroy.c         the memory that goes when the lock is freed
 *   ordering.c                   C11's memory orders; ordering.h has their design
 *   play.c                       the moves
 *   choices.c, explore.c         which moves there are, and trying them all
 *   search.c, placement.c        setting up, and replaying
 */
#ifndef LB_SEARCH_WORLD_H
#define LB_SEARCH_WORLD_H

#include <setjmp.h>
#include <sys/types.h>

#include "check/emulator/cpu.h"
#include "check/emulator/memory.h"
#include "check/history/history.h"
#include "support/compiler.h"

enum { LB_NOBODY = LB_PLAYERS, LB_MOST_WATCHED = 6, LB_STACK_BYTES = 512 * 1024 };

/* A call returns to this address, where there is no code. */
#define LB_RETURN_ADDRESS UINT64_C(1)

struct lb_spin {
    uint64_t code;                     /* of the look that its loop starts with */
    uint64_t watched[LB_MOST_WATCHED]; /* what its loop looks at; 0 ends the list */
    uint64_t seen;                     /* a hash of what was there */
    uint32_t loops;                    /* that it has been found in during this call */
    uint32_t returns;                  /* how often it has come back to spin in this call */
    bool is_endless;                   /* left alone, it would never do anything else */
};

struct lb_sleep {
    uint64_t futex, bits, until;
    uint64_t order; /* the kernel wakes the earliest first */
};

struct lb_player {
    struct lb_registers registers;
    const struct lb_vectors *vectors;
    uint64_t registers_hash;
    enum lb_player_state status;
    struct lb_place place;
    struct lb_spin spin;
    struct lb_sleep sleep;

    enum lb_action call; /* its latest other than an unlock; LB_GO for one that is not judged */
    bool is_unlocking;
    bool is_nested;       /* that call is a try that it made as a holder */
    enum lb_action outer; /* and this is how it came to hold the lock */
    uint32_t cpu;
    bool uses_sequences;   /* restartable ones */
    bool may_be_disturbed; /* the request's disturbance would change what it does next */
    bool is_alone;         /* no other player has been in a call during this one */
    bool has_met_writer;   /* a writer held the lock at some time in this call */
    bool minds_clock;      /* it is about to look at the time, in a call with a deadline */
    bool is_trusted, has_looked, has_slept; /* in its present call of the C library */
    uint32_t overlaps;     /* a bit for each reader to outwait, or writer in an optimistic read */
    uint32_t predecessors; /* a bit for each player whose unlock let it in, and is not over */
    uint32_t naps, refusals;
    uint64_t began, deadline, ticket, spent_ns, stack_low;
    uint64_t data_seen; /* at the start of an optimistic read */

    size_t first_delayed, end_delayed; /* the stretch of the log that took its stores back */
    uint64_t delayed_hash;
};

/* The time in which one player runs and no other does. */
struct lb_player_turn {
    uint32_t player, clock_reads;
    size_t first_look, looks; /* see spins.c */
    bool is_looping;
    size_t unfenced; /* the stores from here on in the log may still be in the CPU's buffer */
    bool has_shared_store, has_load_after_store;
};

/* What is left of a history's bounds. */
struct lb_allowance {
    uint32_t calls, preemptions, disturbances, needed[2];
    uint32_t callable; /* a bit for each action that may start a call */
    uint32_t players_used, first_prober;
    const char *probe; /* the rest of the probe that has begun, or NULL */
};

struct lb_world {
    struct lb_player players[LB_PLAYERS];
    struct lb_player_turn turn;
    struct lb_allowance left;
    uint64_t now, sleeps;
    uint32_t heir;  /* the player that may have freed the lock by now */
    uint64_t freed; /* see storage.c */
    size_t steps, vectors_used, mapped_bytes;
};

/* What stays the same throughout a search. */
struct lb_setup {
    const struct lb_lock_type *type;
    const struct lb_search_request *request;
    struct lb_search_report *report;
    uint64_t lock;
    struct {
        uint64_t thread_state, stack_top;
        pid_t id;
    } players[LB_PLAYERS];
    bool is_rehearsal, follows_orders;
    sigjmp_buf *on_fault;
};

extern struct lb_world lb_world;
extern struct lb_setup lb_setup;

#define LB_EACH_PLAYER(name)                                                                       \
    for (struct lb_player *name = lb_world.players; /* NOLINT(bugprone-macro-parentheses) */       \
         (name) < lb_world.players + LB_PLAYERS; (name)++)

/* A player's number. */
static inline uint32_t lb_number_of(const struct lb_player *player)
{
    return (uint32_t)(player - lb_world.players);
}

/* Whether a player is in one of the lock's functions. */
static inline bool lb_is_in_call(const struct lb_player *player)
{
    return player->status < LB_INSIDE;
}

/* Whether a player holds the lock, and on that side. */
static inline bool lb_holds(const struct lb_player *player, enum lb_side side)
{
    return (player->status == LB_INSIDE && player->call != LB_READ_BEGIN &&
            lb_side_of(player->call) == side) ||
           (player->is_nested && lb_side_of(player->outer) == side);
}

/* Whether an address is on the stack of that player. */
static inline bool lb_is_on_stack(uint32_t player, uint64_t address)
{
    return lb_setup.players[player].stack_top - address <= LB_STACK_BYTES;
}

/* The step that is being played. */
static inline struct lb_step *lb_this_step(void)
{
    return &lb_setup.report->history.steps[lb_world.steps - 1];
}

/* Notes in a step how its player stands now. */
void lb_describe_player(struct lb_step *step, const struct lb_player *player);
/* Ends the search with a fault. `other` may be LB_NOBODY. */
__attribute__((noreturn)) void lb_find_fault(enum lb_fault fault, uint32_t culprit, uint32_t other);
/* Ends the search because the lock does what cannot be emulated. */
LB_PRINTF(1, 2) __attribute__((noreturn)) void lb_cannot_search(const char *format, ...);
/*
 * Runs `work` on the side: nothing that it finds is reported. Returns false if it ended in a fault.
 * The caller puts the world and memory back, if it wants to.
 */
bool lb_try_on_the_side(void (*work)(void));
/* Ends the search for that reason unless the log had room. */
void lb_need_log(bool had_room);
/* Writes to a player's memory on behalf of its caller or its kernel. */
void lb_poke(uint64_t address, const void *bytes, size_t size);

#endif
