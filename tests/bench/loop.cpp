// The wrapper's loop beside Google Benchmark's own, each around the same empty statement.
#include <benchmark/benchmark.h>

extern "C" int register_c_loop(void);
extern "C" int lb_micro_main(int argc, char *argv[]);

static void native_loop(benchmark::State &state)
{
    for ([[maybe_unused]] const auto turn : state)
        __asm__ volatile("" : : "g"(0) : "memory");
}

int main(int argc, char *argv[])
{
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns it
    benchmark::RegisterBenchmark("loop/c++", native_loop);
    return register_c_loop() != 0 ? 1 : lb_micro_main(argc, argv);
}
