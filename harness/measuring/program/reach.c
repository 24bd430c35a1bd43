#include "measuring/program/reach.h"

#include "base/file.h"
#include "measuring/program/elf.h"

const char *lb_why_unreached(pid_t process)
{
    const struct lb_elf_facts facts = lb_read_elf(lb_proc_path(process, 0, "exe").text);
    if (facts.is_foreign)
        return "it is built for another word size";
    if (facts.is_static)
        return "it is statically linked";
    return lb_is_other_user(process) ? "it runs as another user, who cannot read lockbench's "
                                       "library, or whose environment was cleared"
                                     : "its environment was cleared, or it is setuid";
}

const char *lb_busy_unreached(const struct lb_tree *tree, const char *library)
{
    const lb_pids members = lb_descendants_of(tree->reaper);
    double unreached_seconds = 0;
    pid_t example = 0;
    for (size_t i = 0; i < members.count; i++) {
        char *map = lb_read_file(lb_proc_path(members.at[i], 0, "maps").text, NULL);
        if (map && *map && !strstr(map, library)) {
            unreached_seconds += (double)lb_process_cpu_ns(members.at[i]) / 1e9;
            if (!example || lb_process_cpu_ns(members.at[i]) > lb_process_cpu_ns(example))
                example = members.at[i];
        }
        lb_pool_free(map);
    }
    lb_pool_free(members.at);
    if (!example || unreached_seconds < lb_cpu_seconds_of(tree) / 2)
        return NULL;
    return lb_format("'%s' (%s)", lb_as_utf8(lb_one_line(lb_read_status(example, 0).name)),
                     lb_why_unreached(example));
}
