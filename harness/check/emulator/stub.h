/* Writes the machine code that runs one instruction on a struct lb_registers. */
#ifndef LB_EMULATOR_STUB_H
#define LB_EMULATOR_STUB_H

#include <stdbool.h>
#include <stddef.h>

#include "check/emulator/registers.h"

typedef void lb_stub(struct lb_registers *registers);

struct lb_stub_plan {
    const uint8_t *code;
    size_t length;
    uint32_t registers;       /* a bit for each that the instruction uses */
    enum lb_register pointer; /* one more, which is to hold `operand`; or none */
    bool needs_flags, changes_flags;
};

/* Gets memory that can be both written and run. Returns false if the system forbids that. */
bool lb_make_room_for_stubs(size_t count);
/* A new stub. The caller sees to it that there are no more than there is room for. */
lb_stub *lb_write_stub(struct lb_stub_plan plan);

#endif
