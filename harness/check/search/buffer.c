#include "check/search/buffer.h"

void lb_fence_turn(void)
{
    lb_world.turn.unfenced = lb_memory_now().changes;
    lb_world.turn.has_shared_store = lb_world.turn.has_load_after_store = false;
}

void lb_delay_stores(struct lb_player *player)
{
    const struct lb_memory_state before = lb_memory_now();
    lb_need_log(lb_revert_changes(lb_world.turn.unfenced, before.changes));
    player->first_delayed = before.changes;
    player->end_delayed = lb_memory_now().changes;
    player->delayed_hash = before.hash ^ lb_memory_now().hash;
    lb_fence_turn();
}

void lb_land_stores(struct lb_player *player)
{
    lb_need_log(lb_revert_changes(player->first_delayed, player->end_delayed));
    player->first_delayed = player->end_delayed = 0;
    player->delayed_hash = 0;
}

bool lb_has_delayed_stores(const struct lb_player *player)
{
    return player->end_delayed != player->first_delayed;
}
