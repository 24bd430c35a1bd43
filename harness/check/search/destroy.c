#include "check/search/destroy.h"

#include <malloc.h>

#include "check/search/calls.h"
#include "check/search/code.h"
#include "check/search/storage.h"
#include "check/search/turn.h"

/* Most locks own no blocks, which the first few unlocks show. */
enum { FIRST_LOOKS = 16, MOST_INSTRUCTIONS = 200000 };

static void run_destroy(void)
{
    struct lb_player *player = &lb_world.players[lb_world.turn.player];
    const uint64_t *general = player->registers.general;
    lb_start_unjudged_call(player, (uintptr_t)lb_setup.type->destroy);
    for (uint32_t n = 0; n < MOST_INSTRUCTIONS && player->status == LB_PAUSED && !player->naps;
         n++) {
        const enum lb_role role = lb_next_instruction(player)->role;
        const uint64_t block = general[LB_RDI];
        if (role == LB_UNMAPS)
            lb_note_freed((struct lb_access){block, general[LB_RSI]});
        else if (role == LB_FREES && block)
            lb_note_freed((struct lb_access){block, malloc_usable_size((uint8_t *)block)});
        lb_run(player, 1);
    }
}

void lb_see_what_destroy_frees(const struct lb_player *player)
{
    static uint32_t looks;
    const bool is_heir = lb_world.heir == lb_number_of(player);
    if (!lb_setup.type->destroy || lb_setup.is_rehearsal || lb_setup.follows_orders ||
        lb_setup.report->touches_late || !(looks < FIRST_LOOKS || (is_heir && lb_has_blocks())))
        return;
    LB_EACH_PLAYER (other)
        if (other->status != LB_OUTSIDE && !is_heir)
            return;
    looks++;
    const struct lb_world world = lb_world;
    const struct lb_memory_state memory = lb_memory_now();
    lb_world.freed = 0;
    (void)lb_try_on_the_side(run_destroy); /* What it freed before any fault counts. */
    const uint64_t freed = lb_world.freed;
    lb_rewind_memory(memory);
    lb_world = world;
    lb_world.freed = is_heir ? freed : 0;
}
