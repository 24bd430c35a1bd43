/* The registers of an emulated thread. */
#ifndef LB_EMULATOR_REGISTERS_H
#define LB_EMULATOR_REGISTERS_H

#include <stdbool.h>
#include <stdint.h>

#include "hooks/announcement.h"

/* As the CPU numbers them. */
enum lb_register {
    LB_RAX,
    LB_RCX,
    LB_RDX,
    LB_RBX,
    LB_RSP,
    LB_RBP,
    LB_RSI,
    LB_RDI,
    LB_R8,
    LB_R9,
    LB_R10,
    LB_R11,
    LB_REGISTERS = 16,
    LB_NO_REGISTER = LB_REGISTERS
};

enum lb_flag {
    LB_CARRY = 1,
    LB_PARITY = 1 << 2,
    LB_ZERO = 1 << 6,
    LB_SIGN = 1 << 7,
    LB_OVERFLOW = 1 << 11
};

struct lb_registers {
    uint64_t general[LB_REGISTERS + 1]; /* the last is always 0, and stands for no register */
    uint64_t flags, next;
    uint64_t thread_base;        /* fs, where the thread's own variables are */
    uint64_t operand, own_stack; /* for a stub: the address of its operand; the stack it came on */
    /* Between the halves of a divisible instruction: what its first half loaded. */
    uint64_t loaded;
    bool is_midway;
    struct lb_announcement announced; /* for the search */
};

#endif
