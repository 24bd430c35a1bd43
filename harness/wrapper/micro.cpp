#include <lockbench/micro.h>

#include <algorithm>
#include <atomic>
#include <benchmark/benchmark.h>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <memory>
#include <mutex>

#include "driver.hpp"

namespace
{
using wall_clock = std::chrono::steady_clock;

constexpr uint32_t most_threads = 4096;
std::atomic<bool> any_error{false};

// What the threads of one run share.
struct team {
    std::mutex mutex;
    std::condition_variable advanced;
    int arrived = 0;
    uint64_t generation = 0;
    std::atomic<bool> failed{false};
    wall_clock::time_point first_begin, last_end;
    wall_clock::duration paused{};

    void meet(int threads)
    {
        std::unique_lock<std::mutex> guard(mutex);
        const uint64_t mine = generation;
        if (++arrived == threads) {
            arrived = 0;
            generation++;
            advanced.notify_all();
        }
        advanced.wait(guard, [&] { return generation != mine; });
    }
};
} // namespace

struct lb_micro {
    benchmark::State &state;
    team &shared;
    bool has_argument;
    bool begun = false, ended = false, is_paused = false, failed = false;
    wall_clock::time_point began_at{}, paused_at{};
    wall_clock::duration paused{};
};

namespace
{
// An exception inside a call from C has nowhere to go, and can only be a lack of memory.
template <typename Action> auto guarded(Action action) noexcept -> decltype(action())
{
    try {
        return action();
    } catch (const std::exception &error) {
        std::fprintf(stderr, "lockbench: Google Benchmark failed: %s\n", error.what());
        std::_Exit(1);
    }
}

void add_rates(lb_micro &self)
{
    const team &shared = self.shared;
    const double threads = self.state.threads();
    const std::chrono::duration<double> seconds =
        shared.last_end - shared.first_begin - shared.paused / threads;
    const double operations = static_cast<double>(self.state.max_iterations) * threads;
    if (shared.failed || seconds.count() <= 0)
        return;
    self.state.counters.emplace("items_per_second", operations / seconds.count());
    self.state.counters.emplace("ns_per_op", seconds.count() * 1e9 / operations);
}

void run(benchmark::State &state, const lb_micro_benchmark &what, team &shared)
{
    lb_micro self{state, shared, what.argument_count > 0};
    const bool leads = state.thread_index() == 0;
    if (leads) {
        shared.failed = false;
        shared.first_begin = wall_clock::time_point::max();
        shared.last_end = {};
        shared.paused = {};
        if (what.set_up)
            what.set_up(&self, what.user);
    }
    const bool set_up = !self.failed;
    shared.meet(state.threads());
    const bool go = !shared.failed;
    shared.meet(state.threads());
    if (go)
        what.run(&self, what.user);
    if (!self.ended && !self.failed)
        lb_micro_error(&self, "the benchmark did not run its loop to the end");
    // Whatever happened, each thread must pass the library's own barriers.
    if (!self.begun)
        lb_micro_begin(&self);
    lb_micro_end(&self);
    shared.meet(state.threads());
    if (leads && set_up && what.tear_down)
        what.tear_down(&self, what.user);
    if (leads)
        add_rates(self);
}

} // namespace

int lb_micro_register(const lb_micro_benchmark *benchmark)
{
    const lb_micro_benchmark what = *benchmark;
    if (!what.name || !what.run || (what.argument_count && !what.arguments) ||
        (what.thread_count && !what.threads) ||
        std::any_of(what.threads, what.threads + what.thread_count,
                    [](uint32_t count) { return count < 1 || count > most_threads; }))
        return EINVAL;
    try {
        const auto shared = std::make_shared<team>();
        auto *registered = benchmark::RegisterBenchmark(
            what.name, [what, shared](benchmark::State &state) { run(state, what, *shared); });
        for (size_t i = 0; i < what.argument_count; i++)
            registered->Arg(what.arguments[i]);
        for (size_t i = 0; i < what.thread_count; i++)
            registered->Threads(static_cast<int>(what.threads[i]));
        // By CPU time, threads that sleep would be run for ever and look fast.
        if (what.thread_count)
            registered->UseRealTime();
        return 0;
    } catch (...) {
        return ENOMEM;
    }
}

int lb_micro_main(int argc, char *argv[])
{
    return guarded([&] {
        const int status = lb_wrapper::run_registered(argc, argv);
        return status ? status : static_cast<int>(any_error.load());
    });
}

uint64_t lb_micro_begin(lb_micro *self)
{
    if (self->begun) {
        lb_micro_error(self, "the benchmark has more than one loop");
        return 0;
    }
    self->begun = true;
    const auto iterations = self->state.max_iterations;
    self->ended = !guarded([&] { return self->state.KeepRunningBatch(iterations); });
    self->began_at = wall_clock::now();
    return self->ended ? 0 : static_cast<uint64_t>(iterations);
}

bool lb_micro_end(lb_micro *self)
{
    if (self->ended)
        return false;
    lb_micro_resume(self);
    const wall_clock::time_point now = wall_clock::now();
    self->ended = true;
    return guarded([&] {
        (void)self->state.KeepRunningBatch(self->state.max_iterations);
        team &shared = self->shared;
        const std::lock_guard<std::mutex> guard(shared.mutex);
        shared.first_begin = std::min(shared.first_begin, self->began_at);
        shared.last_end = std::max(shared.last_end, now);
        shared.paused += self->paused;
        return false;
    });
}

void lb_micro_pause(lb_micro *self)
{
    if (!self->begun || self->ended || self->failed || self->is_paused)
        return;
    self->is_paused = true;
    self->paused_at = wall_clock::now();
    guarded([&] { self->state.PauseTiming(); });
}

void lb_micro_resume(lb_micro *self)
{
    if (!self->is_paused || self->failed)
        return;
    self->is_paused = false;
    guarded([&] { self->state.ResumeTiming(); });
    self->paused += wall_clock::now() - self->paused_at;
}

int64_t lb_micro_argument(const lb_micro *self)
{
    return self->has_argument ? self->state.range(0) : 0;
}

uint32_t lb_micro_thread(const lb_micro *self)
{
    return static_cast<uint32_t>(self->state.thread_index());
}

uint32_t lb_micro_threads(const lb_micro *self)
{
    return static_cast<uint32_t>(self->state.threads());
}

uint64_t lb_micro_iterations(const lb_micro *self)
{
    return static_cast<uint64_t>(self->state.max_iterations);
}

void lb_micro_counter(lb_micro *self, const char *name, double value)
{
    guarded([&] { self->state.counters[name] = value; });
}

void lb_micro_error(lb_micro *self, const char *message)
{
    // The message first: the library keeps that of whichever thread fails first.
    guarded([&] { self->state.SkipWithError(message); });
    any_error = true;
    self->failed = true;
    self->shared.failed = true;
}
