/* What a ledger has counted since some moment, such as the start of a server's load. */
#ifndef LB_PROFILE_WINDOW_H
#define LB_PROFILE_WINDOW_H

#include "preload/common/ledger.h"

/* A private copy of the ledger's modules, stacks, groups and counts, as they are now. */
struct lb_ledger *lb_copy_ledger(const struct lb_ledger *ledger);
/* Takes what an earlier copy had counted out of a later one. */
void lb_subtract_ledger(struct lb_ledger *later, const struct lb_ledger *earlier);

#endif
