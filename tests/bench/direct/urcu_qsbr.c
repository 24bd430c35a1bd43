#define _LGPL_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define URCU_API_MAP
#include <urcu/urcu-qsbr.h>

#define QUIESCE rcu_quiescent_state
#include "urcu_flavor.h"

const struct direct_library direct_urcu_qsbr = {"urcu-qsbr", fill, rcu_register_thread, on_map,
                                                on_counter};
