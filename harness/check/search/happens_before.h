/*
 * C11's happens-before, worked out one event at a time. Each critical section of a history has a
 * bit. A thread knows a section if its end happens before where the thread is now.
 */
#ifndef LB_SEARCH_HAPPENS_BEFORE_H
#define LB_SEARCH_HAPPENS_BEFORE_H

#include "check/search/world.h"

typedef uint16_t lb_sections;

enum lb_event_kind {
    LB_LOAD,
    LB_STORE,
    LB_UPDATE,
    LB_FENCE,
    LB_BARRIER, /* a full fence in every thread */
    LB_WAKING,  /* of the player whose number is in `address` */
    LB_CALLING  /* one of the lock's functions. It ends the sections that are in `address` */
};

/* How we know the order of an event. */
enum lb_origin {
    LB_ATOMIC,
    LB_PLAIN,   /* an access of the source that is no atomic; it counts as a relaxed one */
    LB_TRUSTED, /* POSIX promises that its locks, condition variables and semaphores order */
    LB_GUESSED  /* inline assembly, prebuilt code or the kernel, taken at their strongest */
};

struct lb_event {
    enum lb_event_kind kind;
    enum lb_origin origin;
    uint32_t player, size;
    uint64_t address;
    bool acquires, releases;
    struct lb_place place;
};

struct lb_knowledge {
    lb_sections known;
    lb_sections
        at_release_fence; /* what it knew at its last one, which any later store passes on */
    lb_sections for_acquire_fence; /* what its relaxed loads have met */
    /* For optimistic reads, the words of its present call: each has the bit of lb_bit_of_word. */
    bool has_acquire_fence;
    uint64_t stored, stored_before_fence, loaded_after_fence;
};

/* What an acquiring load of some bytes learns, by the thread whose release sequence it is. */
struct lb_location {
    uint64_t address;
    uint32_t size;
    lb_sections released[LB_PLAYERS];
};

struct lb_relation {
    struct lb_knowledge threads[LB_PLAYERS];
    size_t count;
    struct lb_location locations[512];
};

/* Adds an event. */
void lb_add_event(struct lb_relation *relation, const struct lb_event *event);
/* Copies what is in use of a relation. */
void lb_copy_relation(struct lb_relation *to, const struct lb_relation *from);
/* A hash of all that can matter later. */
uint64_t lb_hash_relation(const struct lb_relation *relation);

/* Words that lie far apart may share a bit, which can only hide a fault. */
static inline uint64_t lb_bit_of_word(uint64_t address)
{
    return UINT64_C(1) << address / LB_WORD % 64;
}

/* Whether two ranges of bytes have one in common. */
static inline bool lb_overlap(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size)
{
    return a < b + b_size && b < a + a_size;
}

#endif
