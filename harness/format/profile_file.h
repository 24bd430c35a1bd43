/* profile.json, the raw profile from which all its other files are made. */
#ifndef LB_FORMAT_PROFILE_FILE_H
#define LB_FORMAT_PROFILE_FILE_H

#include "format/profile.h"

#define LB_PROFILE_FILE "profile.json"

/* Writes the file, or ends the program. */
void lb_save_profile(const struct lb_profile *profile, const char *path);
/* Reads the file. One that is damaged or of a newer format ends the program, with the cause. */
struct lb_profile lb_load_profile(const char *path);

#endif
