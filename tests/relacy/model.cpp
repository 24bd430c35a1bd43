// Usage: relacy-model SCENARIO ITERATIONS [FUNCTION]
// With FUNCTION, every ordering in that function is weakened to relaxed, and a fault must be found.
#include "model.h"

#include <cstring>
#include <relacy/relacy.hpp>

namespace
{
constexpr size_t most_variables = 256;
const char *weakened = "";

struct world : rl::test_suite<world, MODEL_THREADS> {
    rl::atomic<uint64_t> variables[most_variables];
    const void *places[most_variables] = {};
    rl::var<uint32_t> data;
    sem_t wakeups[MODEL_THREADS];
    const uint32_t *sleeping_on[MODEL_THREADS] = {};
    uintptr_t freed_start = 0, freed_end = 0;

    void before();

    void after()
    {
        for (sem_t &wakeup : wakeups)
            sem_destroy(&wakeup);
    }

    static void thread(unsigned index)
    {
        scenario_run(index);
    }
};

world *current;

void world::before()
{
    current = this;
    data(RL_INFO) = 0;
    for (rl::atomic<uint64_t> &variable : variables)
        variable.store(0, rl::mo_relaxed, RL_INFO);
    for (sem_t &wakeup : wakeups)
        sem_init(&wakeup, 0, 0);
    scenario_prepare();
}

rl::atomic<uint64_t> &variable_at(const void *place)
{
    size_t i = 0;
    while (i < most_variables - 1 && current->places[i] && current->places[i] != place)
        i++;
    RL_ASSERT(!current->places[i] || current->places[i] == place);
    current->places[i] = place;
    return current->variables[i];
}

// After the access, since other threads may run just before it.
template <typename Result> Result if_not_freed(const void *place, Result result)
{
    const auto address = reinterpret_cast<uintptr_t>(place);
    RL_ASSERT(address < current->freed_start || address >= current->freed_end);
    return result;
}

rl::memory_order order_of(const model_site &site)
{
    const rl::memory_order orders[] = {rl::mo_relaxed, rl::mo_acquire, rl::mo_release,
                                       rl::mo_seq_cst};
    return std::strcmp(site.function, weakened) == 0 ? rl::mo_relaxed : orders[site.order];
}

rl::debug_info where(const model_site &site)
{
    return {site.function, site.file, site.line};
}
} // namespace

uint64_t model_apply(model_operation operation, const void *place, uint64_t value, model_site site)
{
    scenario_interrupt();
    rl::atomic<uint64_t> &variable = variable_at(place);
    switch (operation) {
    case MODEL_LOAD:
        return if_not_freed(place, variable.load(order_of(site), where(site)));
    case MODEL_STORE:
        variable.store(value, order_of(site), where(site));
        return if_not_freed(place, value);
    case MODEL_SWAP:
        return if_not_freed(place, variable.exchange(value, order_of(site), where(site)));
    case MODEL_ADD:
        return if_not_freed(place, variable.fetch_add(value, order_of(site), where(site)));
    case MODEL_AND:
        return if_not_freed(place, variable.fetch_and(value, order_of(site), where(site)));
    default:
        return if_not_freed(place, variable.fetch_or(value, order_of(site), where(site)));
    }
}

bool model_cas(const void *place, uint64_t *expected, uint64_t value, model_site site)
{
    scenario_interrupt();
    return if_not_freed(
        place, variable_at(place).compare_exchange_strong(
                   *expected, value, order_of(site), where(site), rl::mo_relaxed, where(site)));
}

void model_fence(model_site site)
{
    if (order_of(site) != rl::mo_relaxed)
        rl::atomic_thread_fence(order_of(site), where(site));
}

// The kernel compares the latest value, as a read-modify-write does. A timed wait just times out.
void model_wait(const uint32_t *word, uint64_t expected, bool timed)
{
    if (variable_at(word).fetch_add(0, rl::mo_relaxed, RL_INFO) != expected || timed) {
        model_yield();
        return;
    }
    current->sleeping_on[model_thread()] = word;
    while (sem_wait(&current->wakeups[model_thread()]) != 0)
        continue;
}

void model_wake(const uint32_t *word, int32_t count)
{
    for (size_t i = 0; i < MODEL_THREADS && count > 0; i++) {
        if (current->sleeping_on[i] == word) {
            current->sleeping_on[i] = nullptr;
            sem_post(&current->wakeups[i]);
            count--;
        }
    }
}

void model_yield()
{
    rl::yield(1, RL_INFO);
}

uint32_t model_thread()
{
    return static_cast<uint32_t>(rl::ctx().current_thread());
}

uint32_t model_choose(uint32_t choices)
{
    return rl::rand(choices);
}

void model_touch_data(bool writing)
{
    const uint32_t seen = current->data(RL_INFO);
    if (writing)
        current->data(RL_INFO) = seen + 1;
}

void model_require(bool holds)
{
    RL_ASSERT(holds);
}

void model_free(const void *start, size_t size)
{
    current->freed_start = reinterpret_cast<uintptr_t>(start);
    current->freed_end = current->freed_start + size;
}

int main(int argc, char *argv[]) // NOLINT(bugprone-exception-escape): any exception fails the test
{
    if (argc < 3 || !scenario_select(argv[1]))
        return 2;
    weakened = argc > 3 ? argv[3] : "";
    rl::test_params parameters;
    parameters.iteration_count = std::strtoull(argv[2], nullptr, 10);
    parameters.execution_depth_limit = 100000;
    const bool sound = rl::simulate<world>(parameters);
    return sound == (*weakened == '\0') ? 0 : 1;
}
