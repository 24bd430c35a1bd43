/*
 * The time of a watched thread. The scheduler's counters give how long it has slept since the last
 * visit. The looks that find it asleep give where: the time between two of those goes half to each.
 */
#ifndef LB_OUTSIDE_BOOKING_H
#define LB_OUTSIDE_BOOKING_H

#include "measuring/outside/threads.h"

/* Begins with a thread that is new since the previous look, which is 0 if there was none. */
void lb_begin_booking(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
                      bool is_asleep, uint64_t previous_look, uint64_t now);
/* Whether these counters go on from those of its last visit. */
bool lb_can_count_on(const struct lb_watched_thread *thread, struct lb_task_times times,
                     const struct lb_task_details *details);
/* Adds what they show to its unbooked time. `stolen_share` is as in a look. */
void lb_count_time(struct lb_sleep_tally *tally, struct lb_member member,
                   struct lb_task_times times, const struct lb_task_details *details,
                   double stolen_share, uint64_t now);
/* Books that time, since it was found in this sleep. */
void lb_book(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
             const struct lb_sleep *sleep, uint64_t now);
/* Books a thread that has slept ever since the last visit. */
void lb_book_same_sleep(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
                        uint64_t now);
/* Books what is left. If it slept at the last visit, it slept on for that share of the time. */
void lb_book_last_part(struct lb_sleep_tally *tally, struct lb_watched_thread *thread, double share,
                       uint64_t now);
/* The same for a thread that has ended, or is watched no longer. It notes an unfinished wait. */
void lb_take_leave(struct lb_sleep_tally *tally, struct lb_watched_thread *thread);

#endif
