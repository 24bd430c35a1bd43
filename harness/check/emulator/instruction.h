/*
 * x86-64 code, made ready to run one instruction at a time on registers that are kept in memory.
 * Zydis decodes it. Jumps and calls into the kernel are left to us; for anything else a stub loads
 * the registers, lets the real CPU run the instruction, and stores them again.
 */
#ifndef LB_EMULATOR_INSTRUCTION_H
#define LB_EMULATOR_INSTRUCTION_H

#include "check/emulator/stub.h"

enum lb_effect {
    LB_COMPUTES,
    LB_DOES_NOTHING,
    LB_PAUSES,
    LB_JUMPS,
    LB_BRANCHES,
    LB_CALLS,
    LB_RETURNS,
    LB_CALLS_KERNEL,
    LB_STANDS_FOR_KERNEL, /* the start of a function that does what system call `target` does */
    LB_READS_COUNTER,
    LB_READS_CPU,
    LB_UNKNOWN_EFFECT
};

struct lb_operand {
    uint64_t displacement;
    uint32_t size; /* 0 if only the address is used */
    enum lb_register base, index;
    uint8_t scale;
    bool is_per_thread, is_read, is_written;
};

struct lb_instruction {
    uint64_t address;
    uint64_t target; /* of a direct jump or call */
    lb_stub *stub;
    struct lb_instruction *successor; /* for the search: what came next last time */
    enum lb_effect effect;
    /* What holds an indirect target or the CPU's number, or the number of a bit to test. */
    enum lb_register named;
    uint8_t length, condition, operand_count;
    bool is_fence, is_exchange, is_repeated, tests_bit, uses_vectors;
    bool
        is_divisible; /* it loads and stores with no lock prefix, so another CPU can come between */
    bool is_half_fence;   /* lfence or sfence */
    uint8_t region, role; /* for the search */
    struct lb_operand operands[2];
};

/* Loads Zydis. Returns NULL, or why instructions cannot be run here. */
const char *lb_start_decoding(void);
/* The instruction at an address. It is decoded once. NULL if there is no room for more. */
struct lb_instruction *lb_instruction_at(uint64_t address);

#endif
