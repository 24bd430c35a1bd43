/* The locks that can stand in for a program's rwlocks and mutexes. */
#ifndef LB_PROGRAM_STAND_INS_H
#define LB_PROGRAM_STAND_INS_H

#include "format/swap.h"
#include "measuring/catalog/catalog.h"

/* A short field for a race: the best sleeping locks that are there, and the plug-ins. */
lb_strings lb_default_field(lb_catalog catalog, enum lb_target target);
/*
 * The full names of the locks that a list stands for, without `native`. Groups yield their drop-in
 * locks. Ends lockbench if a name will not do.
 */
lb_strings lb_named_field(lb_catalog catalog, enum lb_target target, const char *names);
/* Makes an environment do a swap. Ends lockbench, naming the flag of `exec`, on a bad name. */
void lb_choose_stand_ins(lb_strings *environment, lb_catalog catalog, struct lb_lock_swap swap);

#endif
