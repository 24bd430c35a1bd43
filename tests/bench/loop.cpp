// The wrapper's loop beside Google Benchmark's own, each around the same empty statement.
#include <benchmark/benchmark.h>

extern "C" int register_c_loop(void);
extern "C" int lb_micro_main(int argc, char *argv[]);

static void native_loop(benchmark::State &state)
{
    for ([[maybe_unused]] const auto turn : state)
        __asm__ volatile("" : : "g"(0) : "memory");
}

BENCHMARK(native_loop)->Name("loop/c++"); // NOLINT(cert-err58-cpp)

int main(int argc, char *argv[])
{

    return register_c_loop() != 0 ? 1 : lb_micro_main(argc, argv);
}
