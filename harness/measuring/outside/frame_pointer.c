/*
 * A frame pointer points just below the function's return address. A frame also holds stale return
 * addresses, so the right one is that which follows a call of this very function. A call through a
 * pointer or a tail call does not show that, and then it is the first above the local variables.
 */
#include "measuring/outside/frame_pointer.h"

#include <string.h>

#include "support/compiler.h"

enum { LARGEST_FUNCTION = 65536, LARGEST_FRAME = 2 * LB_SNAPSHOT_BYTES, SAVED_BYTES = 80 };
enum { CALL = 0xe8, INDIRECT = 0xff, CALL_THROUGH_TABLE = 0x15, LONGEST_CALL = 7 };

static const char set_frame_pointer[] = "\x48\x89\xe5"; /* mov %rsp, %rbp */
static unsigned char code[LARGEST_FUNCTION];

static uint64_t relative_to(uint64_t next, const unsigned char *displacement)
{
    int32_t distance;
    memcpy(&distance, displacement, sizeof(distance));
    return next + (uint64_t)(int64_t)distance;
}

static uint64_t word_at(const struct lb_snapshot *snapshot, uint64_t address)
{
    uint64_t word;
    return lb_read_word(snapshot, address, &word) ? word : 0;
}

/* A library's function is called through a stub, which jumps through a table. */
static uint64_t beyond_stub(const struct lb_snapshot *snapshot, uint64_t target)
{
    const size_t jump_size = 6;
    unsigned char stub[11] = {0};
    const size_t size = lb_read_memory(snapshot->thread, target, stub, sizeof(stub));
    const unsigned char *jump = memmem(stub, size, "\xff\x25", 2);
    if (!jump || jump + jump_size > stub + size)
        return target;
    return word_at(snapshot, relative_to(target + (size_t)(jump - stub) + jump_size, jump + 2));
}

/* Whether no other function that keeps a frame pointer begins between the two. */
static bool is_start_of(const struct lb_snapshot *snapshot, uint64_t start, uint64_t address)
{
    static const char prologue[] = "\x55\x48\x89\xe5"; /* push %rbp; mov %rsp, %rbp */
    if (address - start > sizeof(code))
        return false;
    const size_t size = lb_read_memory(snapshot->thread, start, code, (size_t)(address - start));
    const size_t own = LB_MIN(size, 5); /* Its own may follow an endbr64. */
    return !memmem(code + own, size - own, prologue, strlen(prologue));
}

enum call { NO_CALL, SOME_CALL, CALL_OF_FUNCTION };

static enum call call_before(const struct lb_snapshot *snapshot, uint64_t next, uint64_t address)
{
    unsigned char bytes[LONGEST_CALL];
    if (lb_read_memory(snapshot->thread, next - sizeof(bytes), bytes, sizeof(bytes)) !=
        sizeof(bytes))
        return NO_CALL;
    const uint64_t operand = relative_to(next, bytes + 3);
    if (bytes[2] == CALL || (bytes[1] == INDIRECT && bytes[2] == CALL_THROUGH_TABLE)) {
        const uint64_t target =
            bytes[2] == CALL ? beyond_stub(snapshot, operand) : word_at(snapshot, operand);
        return is_start_of(snapshot, target, address) ? CALL_OF_FUNCTION : SOME_CALL;
    }
    for (size_t i = 0; i + 1 < sizeof(bytes); i++)
        if (bytes[i] == INDIRECT && (bytes[i + 1] >> 3 & 7) == 2)
            return SOME_CALL;
    return NO_CALL;
}

/* What the nearest prologue before an address takes from the stack pointer. */
static uint64_t size_of_locals(const struct lb_snapshot *snapshot, uint64_t address,
                               uint64_t lowest)
{
    const size_t prologue_size = 48;
    const uint64_t start = LB_MAX(address - LB_MIN(address, sizeof(code)), lowest);
    const size_t size = lb_read_memory(snapshot->thread, start, code, (size_t)(address - start));
    size_t at = size - LB_MIN(size, strlen(set_frame_pointer));
    while (at && memcmp(code + at, set_frame_pointer, strlen(set_frame_pointer)) != 0)
        at--;
    uint64_t locals = 0;
    for (const size_t end = LB_MIN(at + prologue_size, size); at + 4 <= end; at++) {
        if (memcmp(code + at, "\x48\x83\xec", 3) == 0) /* sub $byte, %rsp */
            locals += code[at + 3];
        if (memcmp(code + at, "\x48\x81\xec", 3) == 0 && at + 7 <= size)
            locals += relative_to(0, code + at + 3);
    }
    return locals;
}

uint64_t lb_find_frame_pointer(const struct lb_snapshot *snapshot, const struct lb_code_map *map,
                               uint64_t address, uint64_t lowest)
{
    const struct lb_mapping *mapping = lb_mapping_at(map, address);
    if (!mapping)
        return 0;
    const uint64_t above_locals = lowest + size_of_locals(snapshot, address, mapping->start);
    uint64_t next;
    /* The calling convention aligns a frame pointer to 16 bytes. */
    for (uint64_t place = (lowest + 15) & ~UINT64_C(15);
         place < lowest + LARGEST_FRAME && lb_read_word(snapshot, place + 8, &next); place += 16) {
        const enum call call =
            lb_mapping_at(map, next) ? call_before(snapshot, next, address) : NO_CALL;
        if (call == CALL_OF_FUNCTION || (call == SOME_CALL && place - above_locals <= SAVED_BYTES))
            return place;
    }
    return 0;
}
