/*
 * The marks that `exec` leaves in the first word of an rwlock that it has taken over. To glibc each
 * reads as "write-locked, with readers waiting". So code that reaches glibc's own functions past
 * the preloaded ones is kept out, and never let in beside a holder.
 */
#ifndef LB_PRELOAD_COMMON_MARKS_H
#define LB_PRELOAD_COMMON_MARKS_H

#include <stdbool.h>
#include <stdint.h>

#define LB_HOLDS_ADAPTIVE 0x4c428003U /* the adaptive lock lives in it */
#define LB_HAS_RECORD 0x4c438003U     /* its stand-in lives in a record */

/* Whether the word is a mark, even if glibc has since added or removed some readers. */
static inline bool lb_is_marked(uint32_t word)
{
    return word >> 17 == LB_HOLDS_ADAPTIVE >> 17;
}

#endif
