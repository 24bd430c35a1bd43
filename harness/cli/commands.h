#ifndef LB_CLI_COMMANDS_H
#define LB_CLI_COMMANDS_H

#include "base/message.h"
#include "plan/options.h"

enum lb_exit lb_run_command(const struct lb_arguments *arguments);
enum lb_exit lb_report_command(const struct lb_arguments *arguments);
enum lb_exit lb_compare_command(const struct lb_arguments *arguments);
enum lb_exit lb_check_command(const struct lb_arguments *arguments);
enum lb_exit lb_list_command(const struct lb_arguments *arguments);
enum lb_exit lb_topology_command(const struct lb_arguments *arguments);

#endif
