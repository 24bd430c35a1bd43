/* Which code is measured, so that a run is never completed with other code under the same names. */
#ifndef LB_CATALOG_CODE_H
#define LB_CATALOG_CODE_H

#include "base/json.h"
#include "base/text.h"

/* The files of all shared objects that are loaded now. */
lb_strings lb_loaded_objects(void);
/* Counts a file as measured code. */
void lb_count_file_as_measured(const char *path);
/* Counts every object that has been loaded since `earlier` as measured code. */
void lb_count_as_measured(lb_strings earlier);

/*
 * A new array with the "file" name and content "hash" of this program, the C library, whatever was
 * preloaded over it, and the objects counted above. An unreadable file's hash is "unknown".
 */
json_t *lb_describe_code(void);

#endif
