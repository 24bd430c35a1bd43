#include "check/emulator/cpu.h"

#include <string.h>

#include "check/emulator/memory.h"
#include "support/compiler.h"

/* The parts of xsave up to AVX-512, and where two of them are in a struct lb_vectors. */
enum { VECTOR_PARTS = 0xe7, CONTROL_WORD = 3, FIRST_XMM_WORD = 20, XMM_WORDS = 32 };

static const struct lb_vectors unused_vectors = {.words[CONTROL_WORD] = 0x1f80};

void lb_clear_registers(struct lb_registers *registers)
{
    *registers = (struct lb_registers){.thread_base = registers->thread_base};
}

uint64_t lb_hash_registers(const struct lb_registers *registers, const struct lb_vectors *vectors)
{
    uint64_t hash = lb_stir(registers->next, registers->flags & (LB_CARRY | LB_PARITY | LB_ZERO |
                                                                 LB_SIGN | LB_OVERFLOW));
    hash = lb_stir(hash + registers->is_midway, registers->loaded);
    for (size_t i = 0; i < LB_REGISTERS; i++)
        hash ^= lb_stir(i, registers->general[i]);
    for (size_t i = FIRST_XMM_WORD; vectors && i < FIRST_XMM_WORD + XMM_WORDS; i++)
        hash ^= lb_stir(i, vectors->words[i]);
    return hash;
}

static bool holds(uint8_t condition, uint64_t flags)
{
    const bool is_less = !(flags & LB_SIGN) != !(flags & LB_OVERFLOW);
    /* The conditions come in pairs, each followed by its opposite. */
    const bool truths[] = {
        flags & LB_OVERFLOW, flags & LB_CARRY,  flags & LB_ZERO, flags & (LB_CARRY | LB_ZERO),
        flags & LB_SIGN,     flags & LB_PARITY, is_less,         is_less || flags & LB_ZERO};
    return truths[condition >> 1] != (condition & 1);
}

static uint64_t read_address(uint64_t place)
{
    uint64_t address;
    memcpy(&address, (const uint8_t *)place, sizeof(address));
    return address;
}

static uint64_t target_of(const struct lb_instruction *instruction,
                          const struct lb_registers *registers)
{
    if (instruction->target)
        return instruction->target;
    if (instruction->named != LB_NO_REGISTER)
        return registers->general[instruction->named];
    return read_address(lb_access_of(instruction, instruction->operands, registers).address);
}

void lb_return(struct lb_registers *registers)
{
    registers->next = read_address(registers->general[LB_RSP]);
    registers->general[LB_RSP] += sizeof(registers->next);
}

/* The second half works on what the first one loaded, whatever has been stored since. */
static void compute(const struct lb_instruction *instruction, struct lb_registers *registers)
{
    if (instruction->operand_count)
        registers->operand = lb_access_of(instruction, instruction->operands, registers).address;
    if (LB_UNLIKELY(instruction->is_divisible)) {
        uint8_t *operand = (uint8_t *)registers->operand;
        registers->is_midway = !registers->is_midway;
        if (registers->is_midway) {
            memcpy(&registers->loaded, operand, instruction->operands->size);
            return;
        }
        memcpy(operand, &registers->loaded, instruction->operands->size);
        registers->loaded = 0;
    }
    instruction->stub(registers);
    registers->next = instruction->address + instruction->length;
}

void lb_execute(const struct lb_instruction *instruction, struct lb_registers *registers)
{
    const uint64_t following = instruction->address + instruction->length;
    switch (instruction->effect) {
    case LB_COMPUTES:
        compute(instruction, registers);
        break;
    case LB_BRANCHES:
        registers->next =
            holds(instruction->condition, registers->flags) ? instruction->target : following;
        break;
    case LB_JUMPS:
        registers->next = target_of(instruction, registers);
        break;
    case LB_CALLS:
        registers->next = target_of(instruction, registers);
        registers->general[LB_RSP] -= sizeof(following);
        memcpy((uint8_t *)registers->general[LB_RSP], &following, sizeof(following));
        break;
    case LB_RETURNS:
        lb_return(registers);
        break;
    default:
        registers->next = following;
    }
}

void lb_execute_with_vectors(const struct lb_instruction *instruction,
                             struct lb_registers *registers, const struct lb_vectors *before,
                             struct lb_vectors *after)
{
    registers->operand = lb_access_of(instruction, instruction->operands, registers).address;
    /* Any call may change the vector registers, so the compiler keeps nothing in them here. */
    __asm__ volatile("xrstor64 %0"
                     :
                     : "m"(*(before ? before : &unused_vectors)), "a"(VECTOR_PARTS), "d"(0)
                     : "memory");
    instruction->stub(registers);
    __asm__ volatile("xsave64 %0; vzeroupper"
                     : "+m"(*after)
                     : "a"(VECTOR_PARTS), "d"(0)
                     : "memory");
    registers->next = instruction->address + instruction->length;
}
