#include "check/search/patience.h"

static uint64_t lap_of(const struct lb_player *player)
{
    return lb_stir(lb_hash_registers(&player->registers, player->vectors), lb_memory_now().hash);
}

bool lb_waits_for_holder(const struct lb_player *player)
{
    bool is_held = false;
    LB_EACH_PLAYER (other)
        is_held |= other != player && (lb_holds(other, LB_READ) || lb_holds(other, LB_WRITE));
    return is_held;
}

bool lb_extend_patience(struct lb_patience *patience, const struct lb_player *player)
{
    struct lb_lessons *lessons = &lb_setup.report->lessons;
    if (lb_setup.is_rehearsal || player->naps || !lb_waits_for_holder(player))
        return false;
    const uint64_t loop = player->spin.code | 1;
    size_t i = 0;
    while (i < LB_COUNT(lessons->endless_loops) && lessons->endless_loops[i] &&
           lessons->endless_loops[i] != loop)
        i++;
    const bool is_new = i < LB_COUNT(lessons->endless_loops) && !lessons->endless_loops[i];
    if (!(lb_setup.type->traits & LB_SLEEPS)) {
        lessons->has_cut_spin = true;
        return false;
    }
    if (is_new && patience->instructions < LB_MOST_PATIENCE) {
        *patience = (struct lb_patience){.instructions = LB_MOST_PATIENCE, .lap = lap_of(player)};
        return true;
    }
    if (is_new)
        lessons->endless_loops[i] = loop;
    lessons->endless_sides |= 1U << lb_side_of(player->call);
    return false;
}

bool lb_goes_in_circles(const struct lb_patience *patience, const struct lb_player *player)
{
    return patience->lap && patience->lap == lap_of(player);
}
