/* The members of machine.json that both its writer and its readers know. */
#ifndef LB_FORMAT_MACHINE_FILE_H
#define LB_FORMAT_MACHINE_FILE_H

#include "base/json.h"

struct lb_machine_fact {
    const char *key, *title;
};

/* The members that describe the machine and the build. The list ends with a NULL key. */
extern const struct lb_machine_fact lb_machine_facts[];

/* A number in the member "noise", or 0 if it is absent. */
double lb_noise_member(const json_t *machine, const char *key);

#endif
