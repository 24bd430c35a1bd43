#include "measuring/plan/client.h"

#include "base/message.h"
#include "measuring/plan/grid.h"
#include "measuring/plan/make.h"
#include "support/clock.h"

struct lb_command_line lb_command_option(const struct lb_arguments *arguments,
                                         enum lb_option option)
{
    const char *text = arguments->given[option];
    if (!text)
        return (struct lb_command_line){0};
    lb_strings words = {0};
    const char *problem = lb_split_command(text, &words);
    if (problem)
        lb_die(LB_EXIT_USAGE, "--%s: %s", lb_options[option].name, problem);
    return lb_find_command(words);
}

uint64_t lb_timeout_option(const struct lb_arguments *arguments)
{
    return arguments->given[LB_OPT_TIMEOUT] ? lb_time_option(arguments, LB_OPT_TIMEOUT, LB_MS) : 0;
}

/* A client's command is saved in a JSON file, from which it must come back unchanged. */
static struct lb_command_line client_command(const struct lb_arguments *arguments,
                                             enum lb_option option)
{
    const char *text = arguments->given[option];
    if (text && !lb_equal(text, lb_as_utf8(text)))
        lb_die(LB_EXIT_USAGE, "--%s: it is not UTF-8", lb_options[option].name);
    return lb_command_option(arguments, option);
}

const struct lb_client *lb_read_client(const struct lb_arguments *arguments,
                                       const struct lb_topology *topology)
{
    if (!arguments->given[LB_OPT_LOAD]) {
        if (arguments->given[LB_OPT_READY] || arguments->given[LB_OPT_LOAD_CPUS])
            lb_die(LB_EXIT_USAGE, "%s goes with --load, the client of a server",
                   arguments->given[LB_OPT_READY] ? "--ready" : "--load-cpus");
        return NULL;
    }
    struct lb_client *client = LB_NEW(struct lb_client, 1);
    client->load = client_command(arguments, LB_OPT_LOAD);
    client->ready = client_command(arguments, LB_OPT_READY);
    client->cpus = lb_listed_cpus(arguments, LB_OPT_LOAD_CPUS, topology);
    return client;
}
