#include "base/wording.h"
#include "cli/commands.h"
#include "measuring/catalog/catalog.h"
#include "measuring/plan/workloads.h"

static const char *tags_of(const struct lb_entry *entry)
{
    const enum lb_kind kind = lb_kind_of(entry->type);
    lb_strings tags = lb_group_names(entry);
    if (entry->plugin)
        LB_PUSH(tags, "plug-in");
    const char *groups = tags.count ? lb_join(tags, ", ") : "in no group";
    if (kind == LB_WHOLE_MAP)
        return lb_format("a whole map, for --workload map; %s; not drop-in", groups);
    return lb_format("%s; %s%s", lb_counted(entry->type->size, "byte"), groups,
                     lb_needs_restructuring(kind) ? "; not drop-in" : "");
}

static enum lb_exit list_names(const struct lb_arguments *arguments)
{
    const lb_catalog catalog = lb_catalog_load(arguments->plugins);
    for (struct lb_entry *entry = catalog.at; entry < catalog.at + catalog.count; entry++) {
        if (lb_load_entry(entry))
            printf("%-17s lock      %s [%s]\n", entry->name, entry->type->summary, tags_of(entry));
        else
            lb_say("%s %s", entry->name, entry->why_missing);
    }
    for (size_t i = 0; lb_workload_at(i); i++) {
        const struct lb_workload_type *type = lb_workload_at(i);
        printf("%-17s workload  %s [%s]\n", type->name, type->summary,
               lb_describe_parameters(type));
    }
    return LB_EXIT_OK;
}

const struct lb_command lb_list_command = {
    .name = "list",
    .summary = "List locks and workloads, one a line",
    .examples = "lockbench list",
    .run = list_names,
};
