#ifndef LB_CATALOG_PLUGIN_H
#define LB_CATALOG_PLUGIN_H

#include "catalog/catalog.h"

/* Loads a shared object for good and appends its locks. Returns NULL, or what is wrong with it. */
const char *lb_load_plugin(const char *path, lb_lock_list *locks);

#endif
