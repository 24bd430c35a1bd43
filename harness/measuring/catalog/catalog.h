/* Every lock that can be named: built in, from a peer library, or from a user's plug-in. */
#ifndef LB_CATALOG_CATALOG_H
#define LB_CATALOG_CATALOG_H

#include "measuring/catalog/plugin.h"

struct lb_entry {
    const char *name;
    const struct lb_lock_type *type; /* for a peer, NULL until it has been loaded */
    const struct lb_peer *peer;      /* NULL unless it comes from a peer library */
    const char *why_missing;         /* set once a peer has failed to load */
    uint32_t groups;                 /* enum lb_lock_group values */
    const char *flag,
        *plugin; /* the user's file, if it came from one, and the flag that named it */
};

typedef LB_LIST(struct lb_entry) lb_catalog;

/* Lists all locks, loading the users' plug-ins. A bad plug-in ends the program with the cause. */
lb_catalog lb_catalog_load(lb_strings plugins);
/* Adds the locks of one more, which was made from the user's file `path`. */
void lb_add_plugin(lb_catalog *catalog, const char *library, const char *flag, const char *path);
/* The entry's type, after loading its peer library if need be; or NULL, with why_missing set. */
const struct lb_lock_type *lb_load_entry(struct lb_entry *entry);

/* Whether a name is that of a group. */
bool lb_is_group(const char *name);
/*
 * The loaded entry of one lock. Ends the program, naming `flag`, if it is unknown or
 * unavailable.
 */
const struct lb_entry *lb_require_entry(lb_catalog catalog, const char *name, const char *flag);

/*
 * The locks that a comma-separated list of names and groups stands for, each once. Ends the program
 * if a name is unknown or unavailable, or if the init of a user's lock fails.
 */
lb_lock_list lb_catalog_select(lb_catalog catalog, const char *names);

/* The names of the locks that came from users' plug-ins. */
lb_strings lb_catalog_plugin_names(lb_catalog catalog);
/* The names of the groups that a lock is in. */
lb_strings lb_group_names(const struct lb_entry *entry);

#endif
