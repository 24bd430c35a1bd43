/*
 * The measured window. Workers watch one word, the beat. The controller advances it to open and to
 * close the window. In between, a worker that has read the clock anyway advances it about once a
 * millisecond, which lets a thread date a long wait that it was not timing.
 */
#ifndef LB_ENGINE_WINDOW_H
#define LB_ENGINE_WINDOW_H

#include <lockbench/lock.h>
#include <stdatomic.h>

enum { LB_MAX_BEATS = 2048 };

struct lb_window {
    _Alignas(LB_CACHE_LINE) _Atomic uint32_t beat;
    _Alignas(LB_CACHE_LINE) _Atomic uint64_t opened_at; /* 0 until then */
    _Atomic uint64_t closed_at;
    uint64_t beat_ns;
    _Alignas(LB_CACHE_LINE) _Atomic uint64_t beat_at[LB_MAX_BEATS];
};

/* Readies a zeroed window for about `length_ns` of warm-up and measurement. */
void lb_window_init(struct lb_window *window, uint64_t length_ns);
void lb_window_open(struct lb_window *window, uint64_t now);
void lb_window_close(struct lb_window *window, uint64_t now);
/* Advances the beat if it still is `seen` and the next one is due. */
void lb_window_tick(struct lb_window *window, uint32_t seen, uint64_t now);
/* How much of the span lies inside the window. False if none of it does. */
bool lb_window_overlap(const struct lb_window *window, uint64_t from, uint64_t to, uint64_t *ns);

#endif
