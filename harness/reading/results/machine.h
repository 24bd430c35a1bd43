/* What the files say against trusting a run. */
#ifndef LB_RESULTS_MACHINE_H
#define LB_RESULTS_MACHINE_H

#include "base/json.h"
#include "format/row.h"

typedef LB_LIST(json_t *) lb_machines;

/* Appends, in plain words and each once, the warnings of a throttled or mixed machine. */
void lb_machine_warnings(const json_t *machine, lb_strings *warnings);

/* The one warning of CPU time lost to the host or to other work, with advice; or NULL. */
const char *lb_noise_warning(lb_machines machines, lb_rows rows);
/* The flags that load the plug-ins of a lock of that run's race, each followed by a space. */
const char *lb_plugin_flags(const json_t *machine, const char *lock);

#endif
