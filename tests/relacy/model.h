/* Between the C side (locks and scenarios) and Relacy. Addresses stand for atomic variables. */
#ifndef LB_RELACY_MODEL_H
#define LB_RELACY_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MODEL_THREADS = 4 };
enum model_order { MODEL_RELAXED, MODEL_ACQUIRE, MODEL_RELEASE, MODEL_SEQ_CST };
enum model_operation { MODEL_LOAD, MODEL_STORE, MODEL_SWAP, MODEL_ADD, MODEL_OR, MODEL_AND };

struct model_site {
    const char *function, *file;
    unsigned line;
    enum model_order order;
};

uint64_t model_apply(enum model_operation operation, const void *place, uint64_t value,
                     struct model_site site);
bool model_cas(const void *place, uint64_t *expected, uint64_t value, struct model_site site);
void model_fence(struct model_site site);
void model_wait(const uint32_t *word, uint64_t expected, bool timed);
void model_wake(const uint32_t *word, int32_t count);
void model_yield(void);
uint32_t model_thread(void);
uint32_t model_choose(uint32_t choices);

/* Plain data, on which Relacy looks for races. */
void model_touch_data(bool writing);
void model_require(bool holds);
/* From now on, any atomic access to these bytes is an error. */
void model_free(const void *start, size_t size);

/* The C side. The first returns false for an unknown name. */
bool scenario_select(const char *name);
void scenario_prepare(void);
void scenario_run(uint32_t thread);
/* Called before each atomic operation, where a signal handler could run. */
void scenario_interrupt(void);

#ifdef __cplusplus
}
#endif

#endif
