/* A server under a load: starting it, waiting until it is ready, loading it, and stopping it. */
#ifndef LB_PROGRAM_SERVER_H
#define LB_PROGRAM_SERVER_H

#include "measuring/process/child.h"
#include "measuring/process/waiting.h"
#include "measuring/program/idleness.h"
#include "measuring/program/launch.h"

/* What --load, --ready and --load-cpus say. A command that was not given has no words. */
struct lb_client {
    struct lb_command_line load, ready;
    lb_numbers cpus; /* none: all that we may use */
};

struct lb_server {
    const struct lb_client *client;
    const char *client_output; /* NULL: the load shares our streams, and --ready is silent */
    uint64_t timeout_ns;       /* of --timeout, or 0 */
    /* The rest starts as zeros. */
    struct lb_waiting waiting;
    struct lb_tree tree, load;
    struct lb_outcome outcome; /* the first thing that went wrong, with whose fault it was */
};

/* Starts the server, and returns whether it got ready. Stop it in either case. */
bool lb_start_server(struct lb_server *server, const struct lb_launch *launch);
/* Starts the load, with none of our libraries. */
void lb_start_load(struct lb_server *server);
/* Waits at most until a time. Returns whether the load has ended, or something went wrong. */
bool lb_await_load(struct lb_server *server, uint64_t until);
/* Notes that the load has been running for too long. */
void lb_give_up_load(struct lb_server *server, uint64_t timeout_ns);
/* Ends the load and the server, the server gently first, and returns the outcome. */
struct lb_outcome lb_stop_server(struct lb_server *server);

#endif
