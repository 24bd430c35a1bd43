#include "check/emulator/stub.h"

#include <string.h>
#include <sys/mman.h>

enum { MOST_STUB_BYTES = 320, CALLEE_SAVED = 0xf000 | 1 << LB_RBX | 1 << LB_RBP };
enum opcode { PUSH = 0x50, POP = 0x58, STORE = 0x89, LOAD = 0x8b, POP_TO = 0x8f, PUSH_FROM = 0xff };
enum { REX = 0x40, REX_WIDE = 0x48, PUSH_FLAGS = 0x9c, POP_FLAGS = 0x9d, RETURN = 0xc3 };
/* PUSH_FROM shares its opcode, and is told apart by this in place of a register. */
enum { PUSH_EXTENSION = 6 };

#define FIELD(name) ((uint32_t)offsetof(struct lb_registers, name))

static uint8_t *end;

bool lb_make_room_for_stubs(size_t count)
{
    end = mmap(NULL, count * MOST_STUB_BYTES, PROT_READ | PROT_WRITE | PROT_EXEC,
               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return end != MAP_FAILED;
}

static void emit(uint32_t byte)
{
    *end++ = (uint8_t)byte;
}

static void emit_stack_move(enum opcode opcode, uint32_t number)
{
    emit(REX | number >> 3);
    emit(opcode | (number & 7));
}

/* An instruction between a register and the memory at `offset` from the register `base`. */
static void emit_move(enum opcode opcode, uint32_t number, uint32_t base, uint32_t offset)
{
    emit(REX_WIDE | number >> 3 << 2 | base >> 3);
    emit(opcode);
    emit(0x80 | (number & 7) << 3 | (base & 7));
    memcpy(end, &offset, sizeof(offset));
    end += sizeof(offset);
}

static void emit_moves(enum opcode opcode, uint32_t registers, uint32_t base)
{
    for (uint32_t number = 0; number < LB_REGISTERS; number++)
        if (registers >> number & 1)
            emit_move(opcode, number, base, FIELD(general) + number * (uint32_t)sizeof(uint64_t));
}

static void emit_entry(struct lb_stub_plan plan, uint32_t base, uint32_t saved)
{
    for (uint32_t number = 0; number < LB_REGISTERS; number++)
        if (saved >> number & 1)
            emit_stack_move(PUSH, number);
    if (base != LB_RDI) {
        emit_stack_move(PUSH, LB_RDI);
        emit_stack_move(POP, base);
    }
    if (plan.needs_flags) {
        emit_move(PUSH_FROM, PUSH_EXTENSION, base, FIELD(flags));
        emit(POP_FLAGS);
    }
    if (plan.registers >> LB_RSP & 1)
        emit_move(STORE, LB_RSP, base, FIELD(own_stack));
    if (plan.pointer != LB_NO_REGISTER)
        emit_move(LOAD, plan.pointer, base, FIELD(operand));
    emit_moves(LOAD, plan.registers, base);
}

static void emit_exit(struct lb_stub_plan plan, uint32_t base, uint32_t saved)
{
    emit_moves(STORE, plan.registers, base);
    if (plan.registers >> LB_RSP & 1)
        emit_move(LOAD, LB_RSP, base, FIELD(own_stack));
    if (plan.changes_flags) {
        emit(PUSH_FLAGS);
        emit_move(POP_TO, 0, base, FIELD(flags));
    }
    for (uint32_t number = LB_REGISTERS; number-- > 0;)
        if (saved >> number & 1)
            emit_stack_move(POP, number);
    emit(RETURN);
}

lb_stub *lb_write_stub(struct lb_stub_plan plan)
{
    const uint32_t taken = plan.registers | 1U << plan.pointer;
    /* This points to the registers. No instruction uses rdi and all of r8 to r11. */
    uint32_t base = LB_RDI;
    while (taken >> base & 1)
        base++;
    lb_stub *stub;
    memcpy(&stub, &end, sizeof(stub));
    emit_entry(plan, base, taken & CALLEE_SAVED);
    memcpy(end, plan.code, plan.length);
    end += plan.length;
    emit_exit(plan, base, taken & CALLEE_SAVED);
    return stub;
}
