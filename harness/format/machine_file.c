#include "format/machine_file.h"

const struct lb_machine_fact lb_machine_facts[] = {
    {"host", "Host"},         {"cpu", "CPU"},
    {"topology", "Topology"}, {"allowed_cpus", "Allowed CPUs"},
    {"governor", "Governor"}, {"virtualisation", "Virtualisation"},
    {"kernel", "Kernel"},     {"libc", "C library"},
    {"compiler", "Compiler"}, {"flags", "Flags"},
    {"version", "lockbench"}, {NULL, NULL},
};

double lb_noise_member(const json_t *machine, const char *key)
{
    return json_number_value(json_object_get(json_object_get(machine, "noise"), key));
}
