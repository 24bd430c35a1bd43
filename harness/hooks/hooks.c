/*
 * The functions that code compiled with -fsanitize=thread calls in place of each atomic operation,
 * and before each plain access. They take the place of ThreadSanitizer's runtime. Each announces
 * the order that the source asked for, and then does the work with the strongest.
 */
#include <stdbool.h>
#include <stddef.h>

#include "hooks/announcement.h"
#include "support/compiler.h"

/* The compilers fix these names and types. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
/* NOLINTBEGIN(bugprone-macro-parentheses,readability-non-const-parameter) */
#define HOOK(result, name, ...)                                                                    \
    result __tsan_##name(__VA_ARGS__);                                                             \
    result __tsan_##name(__VA_ARGS__)

LB_NOINLINE void lb_announce(const volatile void *address, enum lb_announced kind, int order,
                             int failure_order)
{
    __asm__ volatile("" : : "r"(address), "r"(kind), "r"(order), "r"(failure_order) : "memory");
}

#define IGNORED(name, ...)                                                                         \
    HOOK(void, name, __VA_ARGS__)                                                                  \
    {                                                                                              \
    }
IGNORED(init, void)
IGNORED(func_entry, LB_UNUSED void *caller)
IGNORED(func_exit, void)
IGNORED(atomic_signal_fence, LB_UNUSED int order)
IGNORED(read_range, LB_UNUSED void *address, LB_UNUSED size_t size)
IGNORED(write_range, LB_UNUSED void *address, LB_UNUSED size_t size)
IGNORED(vptr_read, LB_UNUSED void **address)
IGNORED(vptr_update, LB_UNUSED void **address, LB_UNUSED void *value)

#define COPYING(name, source)                                                                      \
    HOOK(void *, name, void *to, source from, size_t size)                                         \
    {                                                                                              \
        return __builtin_##name(to, from, size);                                                   \
    }
COPYING(memcpy, const void *)
COPYING(memmove, const void *)
COPYING(memset, int)

#define PLAIN(name)                                                                                \
    HOOK(void, name, void *address)                                                                \
    {                                                                                              \
        lb_announce(address, LB_PLAIN_ACCESS, __ATOMIC_RELAXED, __ATOMIC_RELAXED);                 \
    }

HOOK(void, atomic_thread_fence, int order)
{
    lb_announce(NULL, LB_THREAD_FENCE, order, order);
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

#define UPDATE(bits, name, builtin)                                                                \
    HOOK(word##bits, atomic##bits##_##name, volatile word##bits *word, word##bits value,           \
         int order)                                                                                \
    {                                                                                              \
        lb_announce(word, LB_ATOMIC_UPDATE, order, __ATOMIC_RELAXED);                              \
        return builtin(word, value);                                                               \
    }

#define COMPARING(bits, name)                                                                      \
    HOOK(int, atomic##bits##_##name, volatile word##bits *word, word##bits *expected,              \
         word##bits value, int order, int failure_order)                                           \
    {                                                                                              \
        const word##bits hoped = *expected;                                                        \
        const word##bits found =                                                                   \
            __tsan_atomic##bits##_compare_exchange_val(word, hoped, value, order, failure_order);  \
        if (found != hoped)                                                                        \
            *expected = found;                                                                     \
        return found == hoped;                                                                     \
    }

/* clang-format off */
#define ATOMICS(bits, bytes, type, load, swap)                                                     \
    __extension__ typedef type word##bits;                                                         \
    PLAIN(read##bytes)                                                                             \
    PLAIN(write##bytes)                                                                            \
    PLAIN(unaligned_read##bytes)                                                                   \
    PLAIN(unaligned_write##bytes)                                                                  \
    HOOK(word##bits, atomic##bits##_load, volatile word##bits *word, int order)                    \
    {                                                                                              \
        lb_announce(word, LB_ATOMIC_LOAD, order, order);                                           \
        return load(word);                                                                         \
    }                                                                                              \
    HOOK(void, atomic##bits##_store, volatile word##bits *word, word##bits value, int order)       \
    {                                                                                              \
        lb_announce(word, LB_ATOMIC_STORE, order, __ATOMIC_RELAXED);                               \
        (void)swap(word, value);                                                                   \
    }                                                                                              \
    HOOK(word##bits, atomic##bits##_compare_exchange_val, volatile word##bits *word,               \
         word##bits expected, word##bits value, int order, int failure_order)                      \
    {                                                                                              \
        lb_announce(word, LB_ATOMIC_UPDATE, order, failure_order);                                 \
        return __sync_val_compare_and_swap(word, expected, value);                                 \
    }                                                                                              \
    COMPARING(bits, compare_exchange_strong)                                                       \
    COMPARING(bits, compare_exchange_weak)                                                         \
    UPDATE(bits, exchange, swap)                                                                   \
    UPDATE(bits, fetch_add, __sync_fetch_and_add)                                                  \
    UPDATE(bits, fetch_sub, __sync_fetch_and_sub)                                                  \
    UPDATE(bits, fetch_and, __sync_fetch_and_and)                                                  \
    UPDATE(bits, fetch_or, __sync_fetch_and_or)                                                    \
    UPDATE(bits, fetch_xor, __sync_fetch_and_xor)                                                  \
    UPDATE(bits, fetch_nand, __sync_fetch_and_nand)
/* clang-format on */

#define LOAD(word) __atomic_load_n(word, __ATOMIC_SEQ_CST)
#define SWAP(word, value) __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST)
ATOMICS(8, 1, uint8_t, LOAD, SWAP)
ATOMICS(16, 2, uint16_t, LOAD, SWAP)
ATOMICS(32, 4, uint32_t, LOAD, SWAP)
ATOMICS(64, 8, uint64_t, LOAD, SWAP)

/* The only atomic instruction on 16 bytes is a comparing exchange. */
__extension__ typedef unsigned __int128 wide_word;

static wide_word swap_wide(volatile wide_word *word, wide_word value)
{
    wide_word expected = 0;
    for (wide_word found; (found = __sync_val_compare_and_swap(word, expected, value)) != expected;)
        expected = found;
    return expected;
}

#define LOAD_WIDE(word) __sync_val_compare_and_swap(word, 0, 0)
ATOMICS(128, 16, wide_word, LOAD_WIDE, swap_wide)
/* NOLINTEND(bugprone-macro-parentheses,readability-non-const-parameter) */
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
