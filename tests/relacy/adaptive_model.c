#include "adaptive_model.h"

enum { COPIES = 2 };

static uint64_t fake_now, tick_ns;

/* In place of adaptive/registry.c, whose allocation and thread exit are outside the model. */
LB_PER_THREAD(struct lb_local, lb_adaptive_local);
static struct lb_registry registries[COPIES] = {{.version = LB_REGISTRY_VERSION},
                                                {.version = LB_REGISTRY_VERSION}};
static struct lb_reader entries[COPIES][MODEL_THREADS];

void lb_adaptive_register(void)
{
}

/* Two threads share each bucket. */
static uintptr_t identity_of(uint32_t thread)
{
    uintptr_t identity = thread;
    while (lb_bucket_of_thread(identity) != thread % 2)
        identity += 1 << 12;
    return identity;
}

uintptr_t lb_thread_identity(void)
{
    return identity_of(model_thread());
}

void use_copy(uint32_t thread, uint32_t copy)
{
    lb_adaptive_local[thread].registry = &registries[copy];
    lb_adaptive_local[thread].reader = &entries[copy][thread];
}

/* The build renames clock_gettime to this. */
int clock_gettime(LB_UNUSED clockid_t clock, struct timespec *now)
{
    *now = lb_timespec_of(fake_now += tick_ns);
    return 0;
}

void prepare_clock(void)
{
    fake_now = LB_SECOND;
    tick_ns = model_choose(2) ? 30 * LB_US : LB_MS;
}

struct timespec some_deadline(void)
{
    return lb_timespec_of(fake_now + tick_ns * model_choose(16));
}

static void prepare_thread(uint32_t thread, const struct lb_adaptive *lock, uint32_t writes)
{
    for (uint32_t copy = 0; copy < COPIES; copy++) {
        struct lb_reader **bucket = &registries[copy].buckets[thread % 2];
        entries[copy][thread] = (struct lb_reader){.next = lb_load(bucket, RELAXED)};
        lb_store(&entries[copy][thread].thread, identity_of(thread), RELAXED);
        lb_store(bucket, &entries[copy][thread], RELAXED);
    }
    lb_adaptive_local[thread] =
        (struct lb_local){.bucket_bit = 1U << thread % 2,
                          .acquisitions = LB_QUIET_READS - 1 - model_choose(2),
                          .reviewed_lock = lock,
                          .reviewed_writes = writes};
    use_copy(thread, 0);
}

void prepare_adaptive(struct lb_adaptive *lock, enum lb_contract contract)
{
    const uint32_t modes[] = {LB_COUNTED, LB_BIASED,
                              contract == LB_FAIR ? LB_UNFENCED : LB_REVOKED};
    const uint32_t mode = modes[model_choose(LB_COUNT(modes))];
    const uint32_t writes = LB_BIASED_WRITES - model_choose(8);
    lb_store(&lock->state, mode, RELAXED);
    lb_store(&lock->writes, writes, RELAXED);
    lb_store(&lock->reviewed_writes, writes, RELAXED);
    lb_store(&lock->reads, LB_FIRST_BIAS - 1 - model_choose(3), RELAXED);
    lb_store(&lb_contention_of(lock)->score, model_choose(4) == 0, RELAXED);
    for (uint32_t way = 0; way < LB_WAYS; way++)
        lb_store(&lb_contention_of(lock)->debts[way], model_choose(3) ? 19 : 0, RELAXED);
    for (uint32_t thread = 0; thread < MODEL_THREADS; thread++)
        prepare_thread(thread, lock, writes);
    if (mode != LB_COUNTED || model_choose(2)) {
        lb_store(&lock->registry, (uintptr_t)&registries[0] + (contract == LB_POSIX), RELAXED);
        lb_store(&lock->buckets,
                 mode == LB_COUNTED ? 0
                 : model_choose(2)  ? 3
                                    : model_choose(3),
                 RELAXED);
    }
}
