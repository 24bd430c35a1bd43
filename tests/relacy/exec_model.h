/* What the models of `exec` share. Start-up, registration and fork are left out. */
#ifndef LB_RELACY_EXEC_MODEL_H
#define LB_RELACY_EXEC_MODEL_H

#include "preload/exec/state.h"

/* No record is lent, and every thread is registered. */
void prepare_records(void);
/* A sweep, as the next loan may bring it on. */
void sweep_records(void);

/* Leaves the unlock to any other thread that comes by soon. Returns false if none did. */
bool hand_over(void);
/* Returns true if the caller is now to unlock for another thread. */
bool take_over_soon(void);

#endif
