#include "check/emulator/instruction.h"

#include <Zydis/Zydis.h>
#include <stdio.h>

#include "check/emulator/memory.h"
#include "check/emulator/stub.h"
#include "measuring/program/library.h"
#include "support/compiler.h"

/* clang-format off */
#define FUNCTIONS(X) \
    X(ZydisDecoderInit) X(ZydisDecoderDecodeFull) X(ZydisRegisterGetLargestEnclosing) \
    X(ZydisEncoderDecodedInstructionToEncoderRequest) X(ZydisEncoderEncodeInstruction)
/* clang-format on */

static struct {
    FUNCTIONS(LB_FUNCTION_POINTER)
} zydis;

enum { SLOTS = 1 << 17, MOST_INSTRUCTIONS = SLOTS / 2, ARITHMETIC_FLAGS = 0x8d5 };

struct decoded {
    ZydisDecodedInstruction whole;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

static ZydisDecoder decoder;
static struct lb_instruction *instructions, **slots;
static size_t instruction_count;

const char *lb_start_decoding(void)
{
    char name[32];
    (void)snprintf(name, sizeof(name), "libZydis.so.%u.%u", ZYDIS_VERSION_MAJOR(ZYDIS_VERSION),
                   ZYDIS_VERSION_MINOR(ZYDIS_VERSION));
    if (!lb_load_functions(name, (const char *[]){FUNCTIONS(LB_FUNCTION_NAME) NULL}, &zydis) ||
        ZYAN_FAILED(
            zydis.ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64)))
        return "the Zydis library is missing: install libzydis-dev";
    if (!__builtin_cpu_supports("avx"))
        return "it needs a CPU with AVX";
    instructions = LB_RESERVE(struct lb_instruction, MOST_INSTRUCTIONS);
    slots = LB_RESERVE(struct lb_instruction *, SLOTS); /* NOLINT(bugprone-sizeof-expression) */
    return lb_make_room_for_stubs(MOST_INSTRUCTIONS) ? NULL : "the system forbids generated code";
}

static enum lb_register number_of(ZydisRegister name)
{
    const ZydisRegister whole =
        zydis.ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
    return whole >= ZYDIS_REGISTER_RAX && whole <= ZYDIS_REGISTER_R15
               ? (enum lb_register)(whole - ZYDIS_REGISTER_RAX)
               : LB_NO_REGISTER;
}

static enum lb_effect effect_of(const ZydisDecodedInstruction *whole)
{
    switch (whole->mnemonic) {
    case ZYDIS_MNEMONIC_PAUSE:
        return LB_PAUSES;
    case ZYDIS_MNEMONIC_SYSCALL:
        return LB_CALLS_KERNEL;
    case ZYDIS_MNEMONIC_RDTSC:
    case ZYDIS_MNEMONIC_RDTSCP:
        return LB_READS_COUNTER;
    case ZYDIS_MNEMONIC_RDPID:
        return LB_READS_CPU;
    case ZYDIS_MNEMONIC_ENDBR64:
        return LB_DOES_NOTHING;
    case ZYDIS_MNEMONIC_JMP:
        return LB_JUMPS;
    case ZYDIS_MNEMONIC_CALL:
        return LB_CALLS;
    case ZYDIS_MNEMONIC_RET:
        return LB_RETURNS;
    case ZYDIS_MNEMONIC_STD:
    case ZYDIS_MNEMONIC_INT:
        return LB_UNKNOWN_EFFECT;
    default:
        break;
    }
    switch (whole->meta.category) {
    case ZYDIS_CATEGORY_NOP:
    case ZYDIS_CATEGORY_WIDENOP:
    case ZYDIS_CATEGORY_PREFETCH:
        return LB_DOES_NOTHING;
    case ZYDIS_CATEGORY_COND_BR:
        /* The others are loop, jrcxz and the start of a transaction. */
        return whole->opcode >> 4 == 7 || whole->opcode >> 4 == 8 ? LB_BRANCHES : LB_UNKNOWN_EFFECT;
    case ZYDIS_CATEGORY_RDWRFSGS:
        return LB_UNKNOWN_EFFECT;
    default:
        return LB_COMPUTES;
    }
}

static void add_operand(struct lb_instruction *self, const struct decoded *decoded,
                        const ZydisDecodedOperand *operand)
{
    const ZydisDecodedOperandMem *memory = &operand->mem;
    const bool is_used = memory->type == ZYDIS_MEMOP_TYPE_MEM;
    if (!is_used && memory->type == ZYDIS_MEMOP_TYPE_AGEN && memory->base != ZYDIS_REGISTER_RIP)
        return;
    if (memory->type > ZYDIS_MEMOP_TYPE_AGEN || memory->segment == ZYDIS_REGISTER_GS ||
        (decoded->whole.address_width != 64 && memory->base != ZYDIS_REGISTER_RSP) ||
        self->operand_count == LB_COUNT(self->operands)) {
        self->effect = LB_UNKNOWN_EFFECT;
        return;
    }
    struct lb_operand *added = &self->operands[self->operand_count++];
    *added = (struct lb_operand){.displacement = (uint64_t)memory->disp.value,
                                 .size = is_used ? operand->size / 8U : 0,
                                 .base = number_of(memory->base),
                                 .index = number_of(memory->index),
                                 .scale = memory->scale,
                                 .is_per_thread = memory->segment == ZYDIS_REGISTER_FS,
                                 .is_read = operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ,
                                 .is_written = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE};
    if (memory->base == ZYDIS_REGISTER_RIP)
        added->displacement += self->address + self->length;
    /* A push writes below the stack pointer. */
    if (operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN && added->base == LB_RSP &&
        added->is_written)
        added->displacement = -(uint64_t)added->size;
}

static bool is_vector(ZydisRegister name)
{
    return (name >= ZYDIS_REGISTER_ST0 && name <= ZYDIS_REGISTER_ZMM31) ||
           (name >= ZYDIS_REGISTER_K0 && name <= ZYDIS_REGISTER_K7);
}

/*
 * Returns the general registers that the instruction uses, and a bit above them that means
 * nothing.
 */
static uint32_t read_operands(struct lb_instruction *self, const struct decoded *decoded)
{
    uint32_t used = 0;
    for (size_t i = 0; i < decoded->whole.operand_count; i++) {
        const ZydisDecodedOperand *operand = &decoded->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY) {
            used |= 1U << number_of(operand->mem.base) | 1U << number_of(operand->mem.index);
            add_operand(self, decoded, operand);
        } else if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER) {
            used |= 1U << number_of(operand->reg.value);
            self->uses_vectors |= is_vector(operand->reg.value);
            if (operand->visibility == ZYDIS_OPERAND_VISIBILITY_EXPLICIT)
                self->named = number_of(operand->reg.value);
        } else if (operand->type == ZYDIS_OPERAND_TYPE_IMMEDIATE && operand->imm.is_relative) {
            self->target = self->address + self->length + operand->imm.value.u;
        }
    }
    return used;
}

/*
 * A stub runs at another address and on another thread. So an operand that depends on either is
 * rewritten to go through a spare register.
 */
static bool redirect_operand(const struct decoded *decoded, struct lb_stub_plan *plan,
                             uint8_t code[ZYDIS_MAX_INSTRUCTION_LENGTH])
{
    static const enum lb_register spares[] = {LB_RSI, LB_RBX, LB_RBP, LB_RCX};
    ZydisEncoderRequest request;
    if (ZYAN_FAILED(zydis.ZydisEncoderDecodedInstructionToEncoderRequest(
            &decoded->whole, decoded->operands, decoded->whole.operand_count_visible, &request)))
        return false;
    for (size_t i = LB_COUNT(spares); i-- > 0;)
        if (!(plan->registers >> spares[i] & 1))
            plan->pointer = spares[i];
    request.prefixes &= ~ZYDIS_ATTRIB_HAS_SEGMENT_FS;
    for (ZydisEncoderOperand *operand = request.operands;
         operand < request.operands + request.operand_count; operand++)
        if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
            operand->mem = (struct ZydisEncoderOperandMem_){
                .base = (ZydisRegister)(ZYDIS_REGISTER_RAX + plan->pointer),
                .size = operand->mem.size};
    plan->code = code;
    plan->length = ZYDIS_MAX_INSTRUCTION_LENGTH;
    return plan->pointer != LB_NO_REGISTER &&
           ZYAN_SUCCESS(zydis.ZydisEncoderEncodeInstruction(&request, code, &plan->length));
}

static void give_stub(struct lb_instruction *self, const struct decoded *decoded, uint32_t used)
{
    const ZydisDecodedInstruction *whole = &decoded->whole;
    const ZydisAccessedFlags flags = whole->cpu_flags ? *whole->cpu_flags : (ZydisAccessedFlags){0};
    const uint32_t changed = flags.modified | flags.set_0 | flags.set_1 | flags.undefined;
    /* Loading flags is slow, so the commonest instructions that set them all are spared it. */
    const bool sets_all = (changed & ARITHMETIC_FLAGS) == ARITHMETIC_FLAGS &&
                          (whole->meta.category == ZYDIS_CATEGORY_BINARY ||
                           whole->meta.category == ZYDIS_CATEGORY_LOGICAL);
    struct lb_stub_plan plan = {.code = (const uint8_t *)self->address,
                                .length = self->length,
                                .registers = used & ~(1U << LB_NO_REGISTER),
                                .pointer = LB_NO_REGISTER,
                                .needs_flags = flags.tested || (changed && !sets_all),
                                .changes_flags = changed};
    uint8_t code[ZYDIS_MAX_INSTRUCTION_LENGTH];
    if (whole->attributes & (ZYDIS_ATTRIB_IS_RELATIVE | ZYDIS_ATTRIB_HAS_SEGMENT_FS) &&
        !redirect_operand(decoded, &plan, code))
        self->effect = LB_UNKNOWN_EFFECT;
    else
        self->stub = lb_write_stub(plan);
}

static void decode(struct lb_instruction *self)
{
    struct decoded decoded;
    const ZydisDecodedInstruction *whole = &decoded.whole;
    if (ZYAN_FAILED(zydis.ZydisDecoderDecodeFull(&decoder, (const uint8_t *)self->address,
                                                 ZYDIS_MAX_INSTRUCTION_LENGTH, &decoded.whole,
                                                 decoded.operands)))
        return;
    self->length = whole->length;
    self->effect = effect_of(whole);
    if (self->effect == LB_DOES_NOTHING)
        return;
    const uint32_t used = read_operands(self, &decoded);
    self->condition = whole->opcode & 0xf;
    self->is_exchange =
        whole->mnemonic == ZYDIS_MNEMONIC_CMPXCHG || whole->mnemonic == ZYDIS_MNEMONIC_CMPXCHG16B;
    self->is_half_fence =
        whole->mnemonic == ZYDIS_MNEMONIC_LFENCE || whole->mnemonic == ZYDIS_MNEMONIC_SFENCE;
    self->is_fence = whole->attributes & ZYDIS_ATTRIB_HAS_LOCK ||
                     whole->mnemonic == ZYDIS_MNEMONIC_MFENCE ||
                     whole->mnemonic == ZYDIS_MNEMONIC_CPUID ||
                     (whole->mnemonic == ZYDIS_MNEMONIC_XCHG && self->operand_count);
    self->is_repeated = whole->attributes & ZYDIS_ATTRIB_HAS_REP;
    self->tests_bit = whole->mnemonic >= ZYDIS_MNEMONIC_BT && whole->mnemonic <= ZYDIS_MNEMONIC_BTS;
    self->uses_vectors |=
        whole->meta.category == ZYDIS_CATEGORY_XSAVE || whole->mnemonic == ZYDIS_MNEMONIC_FXSAVE ||
        whole->mnemonic == ZYDIS_MNEMONIC_FXRSTOR || whole->mnemonic == ZYDIS_MNEMONIC_VZEROALL;
    if (whole->mnemonic == ZYDIS_MNEMONIC_RDTSCP)
        self->named = LB_RCX;
    self->is_divisible = self->effect == LB_COMPUTES && !self->is_fence && !self->uses_vectors &&
                         self->operand_count == 1 && self->operands->is_read &&
                         self->operands->is_written && self->operands->size <= sizeof(uint64_t);
    if (self->effect == LB_COMPUTES)
        give_stub(self, &decoded, used);
}

struct lb_instruction *lb_instruction_at(uint64_t address)
{
    size_t slot = address * 5 % SLOTS;
    for (; slots[slot]; slot = (slot + 1) % SLOTS)
        if (LB_LIKELY(slots[slot]->address == address))
            return slots[slot];
    if (instruction_count == MOST_INSTRUCTIONS)
        return NULL;
    struct lb_instruction *added = &instructions[instruction_count++];
    *added = (struct lb_instruction){
        .address = address, .effect = LB_UNKNOWN_EFFECT, .named = LB_NO_REGISTER};
    decode(added);
    return slots[slot] = added;
}
