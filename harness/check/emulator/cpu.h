/* Runs instructions for a thread that exists only as a set of registers. */
#ifndef LB_EMULATOR_CPU_H
#define LB_EMULATOR_CPU_H

#include "check/emulator/instruction.h"

/* The floating-point and vector registers, as xsave stores them. */
struct lb_vectors {
    _Alignas(64) uint64_t words[512];
};

struct lb_access {
    uint64_t address, size;
};

/* The memory that an operand is about to use. */
static inline struct lb_access lb_access_of(const struct lb_instruction *instruction,
                                            const struct lb_operand *operand,
                                            const struct lb_registers *registers)
{
    const uint64_t *general = registers->general;
    struct lb_access access = {.address = operand->displacement + general[operand->base] +
                                          general[operand->index] * operand->scale +
                                          (operand->is_per_thread ? registers->thread_base : 0),
                               .size = operand->size};
    if (instruction->is_repeated)
        access.size *= general[LB_RCX];
    if (instruction->tests_bit) {
        const uint64_t bit = general[instruction->named];
        const int64_t byte = (access.size == sizeof(bit) ? (int64_t)bit : (int32_t)bit) >> 3;
        access.address += (uint64_t)byte & -access.size;
    }
    return access;
}

/* Whether the instruction, or the half of it that is next, loads an operand. */
static inline bool lb_loads(const struct lb_operand *operand, const struct lb_registers *registers)
{
    return operand->is_read && !registers->is_midway;
}

/* Whether it stores to an operand. */
static inline bool lb_stores(const struct lb_instruction *instruction,
                             const struct lb_operand *operand, const struct lb_registers *registers)
{
    return operand->is_written && instruction->is_divisible == registers->is_midway;
}

/* Clears all registers but `thread_base`. */
void lb_clear_registers(struct lb_registers *registers);
/* A hash of all that decides how a thread goes on. `vectors` may be NULL, for unused ones. */
uint64_t lb_hash_registers(const struct lb_registers *registers, const struct lb_vectors *vectors);

/*
 * Runs an instruction that needs no kernel and no vectors, or one half of a divisible one. The
 * caller logs what it writes.
 */
void lb_execute(const struct lb_instruction *instruction, struct lb_registers *registers);
/* The same with vectors, which go from `before` (NULL: unused) to `after`. They may be one. */
void lb_execute_with_vectors(const struct lb_instruction *instruction,
                             struct lb_registers *registers, const struct lb_vectors *before,
                             struct lb_vectors *after);
/* Does what a return instruction does. */
void lb_return(struct lb_registers *registers);

#endif
