/* The emulator must compute what the CPU does, and an undo must leave no trace. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check/emulator/cpu.h"
#include "check/emulator/memory.h"
#include "engine/random.h"
#include "support/test.h"

enum { NUMBERS = 200, STACK_WORDS = 1 << 14, RETURN_ADDRESS = 1 };

struct results {
    uint64_t numbers[NUMBERS], bits[4], sum;
    char text[4096], copy[4096];
    double parsed;
};

static struct results results;
static _Thread_local uint64_t own_sum;

static int by_value(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* Much of the C library, and so most kinds of instruction. */
static void compute(uint64_t seed)
{
    own_sum = 0;
    size_t length = 0;
    for (size_t i = 0; i < NUMBERS; i++) {
        const uint64_t number = results.numbers[i] = lb_subseed(seed, i);
        own_sum += number / (i + 1) ^ number >> i % 64;
        __atomic_fetch_add(&results.sum, own_sum, __ATOMIC_SEQ_CST);
        __asm__ volatile("lock btcq %1, %0" : "+m"(results.bits) : "r"(number % 256) : "cc");
        length += (size_t)snprintf(results.text + length, 20, "%.7g ", (double)number / 3e11);
    }
    qsort(results.numbers, NUMBERS / 2, sizeof(*results.numbers), by_value);
    memset(results.copy, (int)seed, sizeof(results.copy));
    memmove(results.copy + seed % 61, results.text, strlen(results.text));
    results.parsed = strtod(strchr(results.text, ' '), NULL);
}

static void emulate(uint64_t seed)
{
    static _Alignas(16) uint64_t stack[STACK_WORDS];
    static struct lb_vectors vectors;
    bool has_vectors = false;
    stack[STACK_WORDS - 1] = RETURN_ADDRESS;
    struct lb_registers registers = {
        .general = {[LB_RDI] = seed, [LB_RSP] = (uintptr_t)&stack[STACK_WORDS - 1]},
        .next = (uintptr_t)compute,
        .thread_base = (uintptr_t)__builtin_thread_pointer()};
    while (registers.next != RETURN_ADDRESS) {
        const struct lb_instruction *next = lb_instruction_at(registers.next);
        assert_true(next->effect < LB_CALLS_KERNEL);
        for (const struct lb_operand *operand = next->operands;
             operand < next->operands + next->operand_count; operand++) {
            const struct lb_access access = lb_access_of(next, operand, &registers);
            assert_true(!operand->is_written || lb_will_write(access.address, access.size));
        }
        if (next->uses_vectors)
            lb_execute_with_vectors(next, &registers, has_vectors ? &vectors : NULL, &vectors);
        else
            lb_execute(next, &registers);
        has_vectors |= next->uses_vectors;
        lb_has_written();
    }
}

TEST(it_computes_what_the_cpu_does_and_can_undo_that)
{
    static const struct results nothing;
    static struct results expected;
    assert_null(lb_start_decoding());
    lb_start_logging();
    for (uint64_t seed = 1; seed <= 5; seed++) {
        compute(seed);
        expected = results;
        results = nothing;
        const struct lb_memory_state before = lb_memory_now();
        emulate(seed);
        assert_memory_equal(&results, &expected, sizeof(results));
        assert_int_not_equal(lb_memory_now().hash, before.hash);
        lb_rewind_memory(before);
        assert_memory_equal(&results, &nothing, sizeof(results));
    }
}

static void write_byte(uint8_t *place, uint8_t value)
{
    assert_true(lb_will_write((uintptr_t)place, 1));
    *place = value;
    lb_has_written();
}

TEST(writes_that_were_taken_back_land_again_and_spare_their_neighbours)
{
    static _Alignas(LB_WORD) uint8_t bytes[LB_WORD];
    lb_start_logging();
    const uint64_t empty = lb_memory_now().hash;
    write_byte(&bytes[0], 1);
    write_byte(&bytes[0], 2);
    assert_true(lb_revert_changes(0, 2));
    assert_int_equal(bytes[0], 0);
    assert_int_equal(lb_memory_now().hash, empty);
    write_byte(&bytes[1], 7);
    assert_true(lb_revert_changes(2, 4));
    assert_memory_equal(bytes, ((uint8_t[]){2, 7}), 2);
}

RUN_TESTS(CASE(it_computes_what_the_cpu_does_and_can_undo_that),
          CASE(writes_that_were_taken_back_land_again_and_spare_their_neighbours))
