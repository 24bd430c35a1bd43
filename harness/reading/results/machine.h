/* What machine.json says against trusting a run. */
#ifndef LB_RESULTS_MACHINE_H
#define LB_RESULTS_MACHINE_H

#include "base/json.h"
#include "base/text.h"

/* Appends, in plain words and each once, the warnings of a busy, throttled or mixed machine. */
void lb_machine_warnings(const json_t *machine, lb_strings *warnings);

#endif
