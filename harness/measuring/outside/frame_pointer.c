/*
 * A frame pointer points just below the function's return address. A frame also holds stale return
 * addresses, so the right one is that which follows a call of this very function.
 */
#include "measuring/outside/frame_pointer.h"

#include <string.h>

#include "support/compiler.h"

enum { LARGEST_FUNCTION = 65536, LARGEST_FRAME = 2 * LB_SNAPSHOT_BYTES };
enum { CALL = 0xe8, INDIRECT = 0xff, CALL_THROUGH_TABLE = 0x15, LONGEST_CALL = 7 };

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
    unsigned char code[11] = {0};
    const size_t size = lb_read_memory(snapshot->thread, target, code, sizeof(code));
    const unsigned char *jump = memmem(code, size, "\xff\x25", 2);
    if (!jump || jump + jump_size > code + size)
        return target;
    return word_at(snapshot, relative_to(target + (size_t)(jump - code) + jump_size, jump + 2));
}

/* Whether no other function that keeps a frame pointer begins between the two. */
static bool is_start_of(const struct lb_snapshot *snapshot, uint64_t start, uint64_t address)
{
    static unsigned char code[LARGEST_FUNCTION];
    static const char prologue[] = "\x55\x48\x89\xe5"; /* push %rbp; mov %rsp, %rbp */
    if (address - start > sizeof(code))
        return false;
    const size_t size = lb_read_memory(snapshot->thread, start, code, (size_t)(address - start));
    const size_t own = LB_MIN(size, 5); /* Its own may follow an endbr64. */
    return !memmem(code + own, size - own, prologue, strlen(prologue));
}

enum call { OTHER_CALL, CALL_BY_POINTER, CALL_OF_FUNCTION };

static enum call call_before(const struct lb_snapshot *snapshot, uint64_t next, uint64_t address)
{
    unsigned char code[LONGEST_CALL];
    if (lb_read_memory(snapshot->thread, next - sizeof(code), code, sizeof(code)) != sizeof(code))
        return OTHER_CALL;
    const uint64_t operand = relative_to(next, code + 3);
    if (code[2] == CALL || (code[1] == INDIRECT && code[2] == CALL_THROUGH_TABLE)) {
        const uint64_t target =
            code[2] == CALL ? beyond_stub(snapshot, operand) : word_at(snapshot, operand);
        return is_start_of(snapshot, target, address) ? CALL_OF_FUNCTION : OTHER_CALL;
    }
    for (size_t i = 0; i + 1 < sizeof(code); i++)
        if (code[i] == INDIRECT && (code[i + 1] >> 3 & 7) == 2)
            return CALL_BY_POINTER;
    return OTHER_CALL;
}

uint64_t lb_find_frame_pointer(const struct lb_snapshot *snapshot, const struct lb_code_map *map,
                               uint64_t address, uint64_t lowest)
{
    uint64_t by_pointer = 0;
    uint64_t next;
    /* The calling convention aligns a frame pointer to 16 bytes. */
    for (uint64_t place = (lowest + 15) & ~UINT64_C(15);
         place < lowest + LARGEST_FRAME && lb_read_word(snapshot, place + 8, &next); place += 16) {
        const enum call call =
            lb_mapping_at(map, next) ? call_before(snapshot, next, address) : OTHER_CALL;
        if (call == CALL_OF_FUNCTION)
            return place;
        if (call == CALL_BY_POINTER && !by_pointer)
            by_pointer = place;
    }
    return by_pointer;
}
