/* Every lock that can be named: built in, from a peer library, or from a user's plug-in. */
#ifndef LB_CATALOG_CATALOG_H
#define LB_CATALOG_CATALOG_H

#include <lockbench/lock.h>

#include "base/text.h"

typedef LB_LIST(const struct lb_lock_type *) lb_lock_list;

struct lb_entry {
    const char *name;
    const struct lb_lock_type *type; /* for a peer, NULL until it has been loaded */
    const struct lb_peer *peer;
    const char *why_missing;
    uint32_t groups;    /* enum lb_lock_group values */
    const char *plugin; /* the user's file, if it came from one */
};

typedef LB_LIST(struct lb_entry) lb_catalog;

/* A bad plug-in ends the program with the cause. */
lb_catalog lb_catalog_load(lb_strings plugins);
/* The entry's type, or NULL with why_missing set. */
const struct lb_lock_type *lb_load_entry(struct lb_entry *entry);

/*
 * The locks that a comma-separated list of names and groups stands for, each once. Ends the program
 * if a name is unknown or unavailable, or if the init of a user's lock fails.
 */
lb_lock_list lb_catalog_select(lb_catalog catalog, const char *names);

/* The names of the users' locks, or of an entry's groups. */
lb_strings lb_catalog_plugin_names(lb_catalog catalog);
lb_strings lb_group_names(const struct lb_entry *entry);

#endif
