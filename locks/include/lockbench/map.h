/*
 * What the `map` workload asks of a whole concurrent map, through map_look_up and map_update of its
 * descriptor. Any number of threads make both calls at once. Valid C11 and C++.
 */
#ifndef LOCKBENCH_MAP_H
#define LOCKBENCH_MAP_H

#include <lockbench/retire.h>

/* The map stores these, and need not know what they mean. */
struct lb_map_value {
    uint64_t words[2];
};

/*
 * Both callbacks get the key's value, or NULL if the key is absent. That value must not be changed
 * by others or freed until the callback returns; a private copy will do. A map that has to start
 * over may call again, and then only its last call counts.
 */
struct lb_map_request {
    uint64_t key; /* never 0, and well mixed, so it can serve as its own hash */

    /* For map_look_up to call. */
    void (*read)(struct lb_map_request *request, const struct lb_map_value *value);
    /*
     * For map_update to call. If it returns true, which it always does for an absent key, store
     * `next` under the key. If not, remove the key. No other update of the key may come between
     * the value that it saw and that step. `next` may be the same object as `value`.
     */
    bool (*change)(struct lb_map_request *request, const struct lb_map_value *value,
                   struct lb_map_value *next);

    /* The calling thread's. A map that defers freeing counts that here: see lockbench/retire.h. */
    struct lb_retention *retention;
};

#endif
