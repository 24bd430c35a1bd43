/* Loading locks from a shared object. */
#ifndef LB_CATALOG_PLUGIN_H
#define LB_CATALOG_PLUGIN_H

#include <lockbench/lock.h>

#include "base/text.h"

typedef LB_LIST(const struct lb_lock_type *) lb_lock_list;

/* Loads a shared object for good and appends its locks. Returns NULL, or what is wrong with it. */
const char *lb_load_plugin(const char *path, lb_lock_list *locks);

#endif
