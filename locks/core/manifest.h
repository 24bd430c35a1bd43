/* Reading what a plug-in exports. It allocates nothing, so the preloaded library can use it too. */
#ifndef LB_CORE_MANIFEST_H
#define LB_CORE_MANIFEST_H

#include <lockbench/lock.h>

/* What is wrong with a plug-in, in words. It may quote the plug-in's own text. */
struct lb_refusal {
    char text[256];
};

/* Whether we can read a manifest, which is NULL if the plug-in has none. If not, says why. */
bool lb_accept_manifest(const struct lb_plugin_manifest *manifest, struct lb_refusal *refusal);
/*
 * Copies a descriptor of any age into today's: fields that it lacks read as absent, and the lock
 * operations that its kind does without do nothing. Returns false, and says why, if it is unusable.
 */
bool lb_adopt_descriptor(const struct lb_plugin_manifest *manifest, size_t index,
                         struct lb_lock_type *type, struct lb_refusal *refusal);

#endif
