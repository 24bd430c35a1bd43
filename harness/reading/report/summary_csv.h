/* summary.csv: a line for each result. */
#ifndef LB_REPORT_SUMMARY_CSV_H
#define LB_REPORT_SUMMARY_CSV_H

#include "reading/stats/summary.h"

/* Writes the whole file, or ends the program. */
void lb_write_summary_csv(const struct lb_summary *summary, const char *path);

#endif
