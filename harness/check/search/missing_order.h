/* Finds the lines that are to blame when two critical sections are not ordered. */
#ifndef LB_SEARCH_MISSING_ORDER_H
#define LB_SEARCH_MISSING_ORDER_H

#include "check/search/events.h"

/*
 * Why the player does not know a section after these events. False if no stronger order would help.
 */
bool lb_find_missing_order(struct lb_events events, uint32_t player, lb_sections section,
                           struct lb_missing_order *missing);
/*
 * Why a read_retry, which began at that event and loaded `validated` after a fence, could miss the
 * writer that has just entered. False if it loads nothing that this writer stored.
 */
bool lb_find_missing_fence(size_t retry, uint32_t reader, uint64_t validated, uint32_t writer,
                           struct lb_missing_order *missing);
/* Reports that an order which the player needs can be neither shown nor ruled out. */
void lb_note_unreported_order(struct lb_events events, uint32_t player);

#endif
