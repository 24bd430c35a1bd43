/* What `run` and `race` have in common: all but the making of the plan. */
#ifndef LB_CLI_MEASURE_H
#define LB_CLI_MEASURE_H

#include "base/json.h"
#include "base/message.h"
#include "measuring/plan/plan.h"
#include "reading/report/report.h"

struct lb_errand {
    struct lb_arguments arguments; /* under --resume, completed from the earlier settings */
    json_t *recalled;              /* the earlier machine.json, or NULL */
    struct lb_report_request report;
};

/* Chooses the folder, and recalls a run that is resumed. Ends the program on a bad option. */
struct lb_errand lb_begin_errand(const struct lb_arguments *given);
/* Carries out the plan, and then makes the report from the files. Returns the exit status. */
enum lb_exit lb_measure_and_report(const struct lb_errand *errand, struct lb_plan *plan,
                                   const struct lb_topology *topology);

#endif
