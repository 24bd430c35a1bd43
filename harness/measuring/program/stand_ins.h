/* The locks that can stand in for a program's rwlocks. */
#ifndef LB_PROGRAM_STAND_INS_H
#define LB_PROGRAM_STAND_INS_H

#include "measuring/catalog/catalog.h"

/* The catalog's entry for a lock. Ends lockbench, naming `flag`, unless it is a drop-in lock. */
const struct lb_entry *lb_find_stand_in(lb_catalog catalog, const char *name, const char *flag);
/*
 * The names of a short field for a race: the best sleeping locks that are there, and the
 * plug-ins.
 */
lb_strings lb_default_field(lb_catalog catalog);
/*
 * The locks of a race: `native` first, and then those that `names` stands for, or the default field
 * for NULL. Groups yield their drop-in locks. Ends lockbench if a name will not do.
 */
lb_lock_list lb_race_field(lb_catalog catalog, const char *names);
/* Makes an environment put the lock under a program's rwlocks. */
void lb_choose_stand_in(lb_strings *environment, const struct lb_entry *entry);

#endif
