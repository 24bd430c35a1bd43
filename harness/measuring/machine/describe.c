#include "measuring/machine/describe.h"

#include <gnu/libc-version.h>
#include <sys/utsname.h>

#include "base/file.h"
#include "build_info.h"
#include "support/must.h"

static struct utsname system_names(void)
{
    struct utsname names;
    LB_MUST_SYS(uname(&names));
    return names;
}

const char *lb_host_name(void)
{
    const struct utsname names = system_names();
    return lb_copy(names.nodename, lb_utf8_prefix(names.nodename, strlen(names.nodename)));
}

static const char *cpu_model(const struct lb_topology *topology)
{
    for (hwloc_obj_t object = hwloc_get_root_obj(topology->hwloc); object;
         object = object->first_child) {
        const char *model = hwloc_obj_get_info_by_name(object, "CPUModel");
        if (model)
            return model;
    }
    return "unknown";
}

static const char *virtualisation(void)
{
    const char *cpuinfo = lb_read_file("/proc/cpuinfo", NULL);
    lb_strings layers = {0};
    if ((cpuinfo && strstr(cpuinfo, " hypervisor")) || lb_exists("/sys/hypervisor/type")) {
        const char *vendor = lb_read_line("/sys/class/dmi/id/sys_vendor");
        LB_PUSH(layers, vendor ? lb_format("virtual machine (%s)", vendor) : "virtual machine");
    }
    if (lb_exists("/.dockerenv") || lb_exists("/run/.containerenv"))
        LB_PUSH(layers, "container");
    return layers.count ? lb_join(layers, ", ") : "none detected";
}

static const char *governors(lb_numbers cpus)
{
    lb_strings names = {0};
    for (size_t i = 0; i < cpus.count; i++) {
        const char *name = lb_read_line(
            lb_format("/sys/devices/system/cpu/cpu%u/cpufreq/scaling_governor", cpus.at[i]));
        lb_add_once(&names, name ? name : "unknown");
    }
    return lb_join(names, ", ");
}

json_t *lb_describe_machine(const struct lb_topology *topology, lb_numbers cpus)
{
    const struct utsname names = system_names();
    const char *const facts[][2] = {
        {"version", LB_VERSION},
        {"host", lb_host_name()},
        {"cpu", cpu_model(topology)},
        {"topology", lb_format("%s%s", lb_topology_shape(topology),
                               getenv("HWLOC_XMLFILE") ? " (as HWLOC_XMLFILE says)" : "")},
        {"allowed_cpus", lb_topology_cpu_list(topology)},
        {"governor", governors(cpus)},
        {"virtualisation", virtualisation()},
        {"kernel", lb_format("%s %s %s", names.sysname, names.release, names.machine)},
        {"libc", lb_format("glibc %s", gnu_get_libc_version())},
        {"compiler", LB_COMPILER},
        {"flags", LB_COMPILER_FLAGS},
    };
    json_t *machine = lb_json_keep(json_object());
    for (size_t i = 0; i < LB_COUNT(facts); i++)
        lb_json_set(machine, facts[i][0], lb_json_string(facts[i][1]));
    lb_json_set(machine, "cpu_kinds", json_integer(lb_count_cpu_kinds(topology, cpus)));
    return machine;
}
