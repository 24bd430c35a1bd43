/* A profile's folder, for the commands that write or read one. */
#ifndef LB_CLI_PROFILES_H
#define LB_CLI_PROFILES_H

#include "format/profile.h"

/* Whether the path is the folder of a profile, of any release, or its profile.json or .csv. */
bool lb_is_profile(const char *path);
/* Writes all of a new profile's files, and prints the answer with notes on its names. */
void lb_keep_profile(struct lb_profile *profile, lb_strings notes, const char *folder);
/* Makes a profile's other files in `folder`, or in its own for NULL, and prints the answer. */
void lb_report_profile(const char *path, const char *folder);
/* Prints what changed between two profiles. */
void lb_compare_profiles(const char *old_path, const char *new_path);

#endif
