#include "check/search/search.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "check/search/choices.h"
#include "check/search/code.h"
#include "check/search/cpus.h"
#include "check/search/explore.h"
#include "check/search/kernel.h"
#include "check/search/placement.h"
#include "check/search/play.h"
#include "check/search/sharing.h"
#include "check/search/spins.h"
#include "check/stage/moves.h"
#include "measuring/machine/threads.h"
#include "measuring/process/child.h"
#include "support/clock.h"

enum { MANY_READS = 40000, SIGNAL_STACK_BYTES = 256 * 1024 };

static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};

static void on_crash(int signal)
{
    (void)snprintf(lb_setup.report->text, sizeof(lb_setup.report->text), "signal %d", signal);
    lb_find_fault(LB_CRASH, lb_world.turn.player, LB_NOBODY);
}

/* A crash may come while the stack pointer is a player's, and is anything at all. */
static void catch_crashes(void)
{
    const stack_t stack = {.ss_sp = LB_RESERVE(uint8_t, SIGNAL_STACK_BYTES),
                           .ss_size = SIGNAL_STACK_BYTES};
    const struct sigaction action = {.sa_handler = on_crash,
                                     .sa_flags = (int)(SA_ONSTACK | SA_RESETHAND)};
    LB_MUST_SYS(sigaltstack(&stack, NULL));
    for (size_t i = 0; i < LB_COUNT(signals); i++)
        LB_MUST_SYS(sigaction(signals[i], &action, NULL));
}

static void stop_catching_crashes(void)
{
    for (size_t i = 0; i < LB_COUNT(signals); i++)
        LB_MUST_SYS(sigaction(signals[i], &(struct sigaction){.sa_handler = SIG_DFL}, NULL));
}

/* Each player borrows the thread-local variables of a real thread, which sleeps meanwhile. */
static void seat_player(const struct lb_actor *actor, uint32_t number)
{
    const uint64_t thread_base = (uintptr_t)actor->thread;
    while (!lb_is_asleep(actor))
        lb_sleep_until(lb_now() + 50 * LB_US);
    lb_world.players[number] =
        (struct lb_player){.status = LB_OUTSIDE, .registers.thread_base = thread_base};
    lb_setup.players[number].thread_state = (uintptr_t)actor->handle.thread;
    lb_setup.players[number].id = actor->id;
    if (!lb_setup.players[number].stack_top)
        lb_setup.players[number].stack_top =
            (uintptr_t)LB_RESERVE(uint8_t, LB_STACK_BYTES) + LB_STACK_BYTES;
    lb_give_first_cpu(&lb_world.players[number]);
}

static void seat_players(const struct lb_stage *stage)
{
    lb_start_logging();
    for (uint32_t number = 0; number < LB_PLAYERS; number++)
        seat_player(&stage->actors[number], number);
    lb_setup.lock = (uintptr_t)stage->lock.state;
    lb_world.turn = (struct lb_player_turn){.player = LB_NOBODY};
    lb_world.heir = LB_NOBODY;
    lb_world.steps = lb_world.vectors_used = 0;
    lb_forget_sharing();
    lb_forget_endless_loops();
    catch_crashes();
}

static void play_probe(const char *probe, uint32_t first_prober)
{
    lb_world.left = (struct lb_allowance){.probe = probe, .first_prober = first_prober};
    struct lb_moves moves;
    for (lb_world.steps = 0; lb_world.steps < LB_MOST_STEPS; lb_make_move(moves.at[0])) {
        lb_sign_of_life(0);
        lb_list_moves(&moves);
        if (!moves.count)
            return;
    }
    lb_cannot_search("a history is too long");
}

static void play_rehearsal(void)
{
    lb_setup.is_rehearsal = true;
    play_probe("WRWRW", 0);
    play_probe("WRWRW", 1);
}

/* Every player waits once and holds once, so that no history has to repeat a library's start-up. */
static void rehearse(void)
{
    const struct lb_memory_state before = lb_memory_now();
    /* If the lock goes wrong here, the search will find a shorter way to show that. */
    if (!lb_try_on_the_side(play_rehearsal))
        lb_rewind_memory(before);
    stop_catching_crashes();
}

/* A thread's first malloc makes it an arena, which is too much work for every history. */
static void use_heap(LB_UNUSED struct lb_actor *actor)
{
    void *volatile block = malloc(1);
    free(block);
}

static uint64_t room_for(struct lb_stage *stage, size_t size)
{
    return (uintptr_t)lb_stage_memory(stage, size + (size_t)LB_PLACEMENTS * LB_CACHE_LINE);
}

static struct lb_placement placement;

static void find_placement(void)
{
    placement = lb_find_placement(placement, lb_setup.request->start);
}

/* Leaves zeros if there is none for the request's start. */
static void choose_placement(struct lb_stage *stage)
{
    const struct lb_lock_type *type = stage->lock.type;
    placement.lock = room_for(stage, type->size);
    placement.thread_state = type->thread_size ? room_for(stage, type->thread_size) : 0;
    if (lb_setup.request->start < LB_IN_FIRST_SLOT)
        return;
    seat_players(stage);
    const struct lb_memory_state before = lb_memory_now();
    if (!lb_try_on_the_side(find_placement))
        placement = (struct lb_placement){0};
    lb_rewind_memory(before);
    stop_catching_crashes();
}

static void read_many_times(struct lb_actor *actor)
{
    actor->request = lb_blocking(LB_READ);
    actor->repeats = MANY_READS;
    lb_pass_many_times(actor);
}

static void replay(const struct lb_history *history)
{
    for (const struct lb_step *step = history->steps; step < history->steps + history->count;
         step++) {
        if (!lb_is_legal(step->thread, step->action))
            lb_cannot_search("step %zu does not fit", lb_world.steps + 1);
        lb_sign_of_life(0);
        lb_play(step->thread, step->action, step->instructions);
        /* Only the search looks out for loops. */
        if (step->status == LB_SPINNING && lb_this_step()->status == LB_PAUSED)
            lb_this_step()->status = LB_SPINNING;
    }
    lb_setup.report->history.count = lb_world.steps;
}

void lb_search(struct lb_stage *stage, const struct lb_search_request *request,
               struct lb_search_report *report)
{
    static sigjmp_buf on_fault;
    lb_setup = (struct lb_setup){
        .type = stage->lock.type, .request = request, .report = report, .on_fault = &on_fault};
    lb_world.turn.player = LB_NOBODY;
    if (sigsetjmp(on_fault, 1) != 0)
        lb_finish_child();
    const char *obstacle = lb_start_decoding();
    if (obstacle)
        lb_cannot_search("%s", obstacle);
    lb_start_kernel();
    lb_survey_code();
    lb_cast(stage, LB_PLAYERS);
    if (lb_count_threads() > LB_PLAYERS + 1)
        lb_cannot_search("it has threads of its own");
    lb_tell_each(stage, use_heap);
    seat_players(stage);
    rehearse();
    lb_close_lock(stage);
    choose_placement(stage);
    report->lessons.has_no_table |= !placement.lock;
    if (!placement.lock)
        lb_finish_child();
    stage->actors[1].handle.thread = (uint8_t *)placement.thread_state;
    lb_open_lock(stage, (uint8_t *)placement.lock);
    lb_scene(stage, "two readers use the lock %d times each", MANY_READS);
    for (size_t i = 0; request->start != LB_NEW_LOCK && i < 2; i++) {
        lb_tell(&stage->actors[i], read_many_times);
        lb_await(&stage->actors[i]);
    }
    lb_scene(stage, "the search");
    seat_players(stage);
    lb_setup.follows_orders = request->is_instrumented;
    if (request->replay)
        replay(request->replay);
    else
        lb_explore();
    lb_finish_child();
}
