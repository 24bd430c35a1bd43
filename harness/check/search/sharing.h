/* Learns which words are shared: used by two players, and written by one, in any history so far. */
#ifndef LB_SEARCH_SHARING_H
#define LB_SEARCH_SHARING_H

#include "check/search/world.h"

/* Starts afresh. */
void lb_forget_sharing(void);
/* Notes an access, and returns whether any word of it is shared. */
bool lb_note_access(const struct lb_player *user, struct lb_access access, bool is_write);
/* Whether readers use only a few shared words, and the one at this address is among them. */
bool lb_is_used_by_readers(uint64_t address);
/* How many words are known to be shared. A search that raised this may have missed a pause. */
size_t lb_shared_words(void);

#endif
