#include "check/search/world.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct lb_world lb_world;
struct lb_setup lb_setup;

void lb_describe_player(struct lb_step *step, const struct lb_player *player)
{
    step->thread = lb_number_of(player);
    step->status = player->status;
    step->call = player->call;
    step->is_unlocking = player->is_unlocking;
    step->place = player->place;
}

void lb_find_fault(enum lb_fault fault, uint32_t culprit, uint32_t other)
{
    struct lb_search_report *report = lb_setup.report;
    report->fault = fault;
    report->culprit = culprit;
    report->other = other;
    report->history.count = lb_world.steps;
    LB_EACH_PLAYER (player)
        lb_describe_player(&report->ends[lb_number_of(player)], player);
    if (lb_world.turn.player != LB_NOBODY)
        lb_describe_player(lb_this_step(), &lb_world.players[lb_world.turn.player]);
    siglongjmp(*lb_setup.on_fault, 1);
}

void lb_cannot_search(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(lb_setup.report->text, sizeof(lb_setup.report->text), format, arguments);
    va_end(arguments);
    lb_find_fault(LB_CANNOT_SEARCH, lb_world.turn.player, LB_NOBODY);
}

bool lb_try_on_the_side(void (*work)(void))
{
    static struct lb_search_report unheard;
    const struct lb_setup setting = lb_setup;
    sigjmp_buf on_fault;
    lb_setup.report = &unheard;
    lb_setup.on_fault = &on_fault;
    lb_setup.follows_orders = false;
    unheard.fault = LB_NO_FAULT;
    if (sigsetjmp(on_fault, 1) == 0)
        work();
    lb_setup = setting;
    return unheard.fault == LB_NO_FAULT;
}

void lb_need_log(bool had_room)
{
    if (!had_room)
        lb_cannot_search("it writes too much");
}

void lb_poke(uint64_t address, const void *bytes, size_t size)
{
    lb_need_log(lb_will_write(address, size));
    memcpy((uint8_t *)address, bytes, size);
    lb_has_written();
}
