/* The dining philosophers' table, as a monitor (Ben-Ari). Two can starve the one between them. */
#ifndef LB_PROBLEMS_PHILOSOPHERS_H
#define LB_PROBLEMS_PHILOSOPHERS_H

#include <lockbench/monitor.h>

enum { LB_SEATS = 5 };

struct lb_table {
    struct lb_monitor monitor;
    struct lb_condition has_both[LB_SEATS];
    uint32_t free_forks[LB_SEATS];
    uint64_t false_wakeups;
};

/* Lays the table with all forks free. Returns 0 or an error of lb_monitor_init. */
int lb_table_init(struct lb_table *table, struct lb_monitor_order order);
/* Waits until both of a seat's forks are free, and takes them. */
void lb_take_forks(struct lb_table *table, uint32_t seat);
/* Puts them back, and wakes each neighbour who can now eat. */
void lb_put_forks(struct lb_table *table, uint32_t seat);

#endif
