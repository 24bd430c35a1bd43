/* The options that `run` and `report` share. */
#ifndef LB_CLI_REQUEST_H
#define LB_CLI_REQUEST_H

#include "options/options.h"
#include "reading/report/report.h"

/* Ends the program on a bad value, so call it before anything is measured. */
struct lb_report_request lb_report_request(const struct lb_arguments *arguments,
                                           const char *folder);

#endif
