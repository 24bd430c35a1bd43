#ifndef LB_CLASSIC_TEREKHOV_BITMASK_H
#define LB_CLASSIC_TEREKHOV_BITMASK_H

#include <stdint.h>

/* An init for a word of 2 to 32 bits. A narrow one brings the reader limit within reach. */
int lb_terekhov_bitmask_init(void *lock, uint32_t bits);

#endif
