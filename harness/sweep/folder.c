#include "sweep/folder.h"

#include <time.h>

#include "base/file.h"
#include "base/message.h"
#include "machine/describe.h"

static const char *time_text(bool for_a_folder)
{
    char text[32];
    const time_t now = time(NULL);
    struct tm parts;
    if (!localtime_r(&now, &parts) ||
        !(for_a_folder ? strftime(text, sizeof(text), "%Y%m%d-%H%M%S", &parts)
                       : strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S%z", &parts)))
        lb_die(LB_EXIT_FAILED, "cannot tell the date");
    return lb_format("%s", text);
}

const char *lb_choose_folder(const struct lb_arguments *arguments)
{
    static const char *const results[] = {"trials.csv", "machine.json", "summary.csv",
                                          "index.html"};
    const char *folder = arguments->given[LB_OPT_OUT];
    if (folder && !*folder)
        lb_refuse(LB_OPT_OUT, folder, "the name of a folder");
    if (arguments->given[LB_OPT_RESUME] && !folder)
        lb_die(LB_EXIT_USAGE, "--resume needs --out, to say which run");
    if (!folder) {
        const char *stem = lb_path("results", time_text(true));
        folder = stem;
        for (uint32_t n = 2; lb_exists(folder); n++)
            folder = lb_format("%s-%u", stem, n);
    }
    if (arguments->given[LB_OPT_DRY_RUN] ||
        (arguments->given[LB_OPT_RESUME] && lb_exists(lb_path(folder, "trials.csv"))))
        return folder;
    for (size_t i = 0; i < LB_COUNT(results); i++)
        if (lb_exists(lb_path(folder, results[i])))
            lb_die(LB_EXIT_USAGE,
                   "'%s' already exists and is never overwritten; choose another --out%s",
                   lb_path(folder, results[i]), i == 0 ? ", or add --resume" : "");
    return folder;
}

json_t *lb_recall_run(const char *folder, struct lb_arguments *arguments)
{
    const char *path = lb_path(folder, "machine.json");
    if (!arguments->given[LB_OPT_RESUME] || !lb_exists(path))
        return NULL;
    json_t *machine = lb_json_load(path);
    const json_t *settings = json_object_get(machine, "settings");
    if (!json_is_object(settings))
        lb_die(LB_EXIT_USAGE, "--resume: '%s' holds no settings", path);
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (!arguments->given[option])
            arguments->given[option] =
                json_string_value(json_object_get(settings, lb_options[option].name));
    const json_t *plugins = json_object_get(machine, "plugins");
    const size_t recalled = arguments->plugins.count ? 0 : json_array_size(plugins);
    for (size_t i = 0; i < recalled; i++)
        if (json_is_string(json_array_get(plugins, i)))
            LB_PUSH(arguments->plugins, json_string_value(json_array_get(plugins, i)));
    return machine;
}

json_t *lb_describe_run(const struct lb_plan *plan, const struct lb_arguments *arguments,
                        const struct lb_topology *topology)
{
    json_t *machine = lb_describe_machine(topology);
    json_t *settings = json_object();
    json_t *plugins = json_array();
    const char *reproduce = "lockbench run";
    for (size_t i = 0; i < arguments->plugins.count; i++) {
        lb_json_append(plugins, lb_json_string(arguments->plugins.at[i]));
        reproduce = lb_format("%s --plugin %s", reproduce, lb_shell_word(arguments->plugins.at[i]));
    }
    for (enum lb_option option = 0; option < LB_OPTIONS; option++) {
        const struct lb_option_spec *spec = &lb_options[option];
        const char *value = plan->settings[option];
        if (!value)
            continue;
        lb_json_set(settings, spec->name, lb_json_string(value));
        if (!spec->argument)
            reproduce = lb_format("%s --%s", reproduce, spec->name);
        else if (*value)
            reproduce = lb_format("%s --%s %s", reproduce, spec->name, lb_shell_word(value));
    }
    lb_json_set(machine, "format", json_integer(LB_FORMAT));
    lb_json_set(machine, "started", lb_json_string(time_text(false)));
    lb_json_set(machine, "command_line", lb_json_string(arguments->command_line));
    lb_json_set(machine, "reproduce", lb_json_string(reproduce));
    lb_json_set(machine, "seed",
                plan->seed <= INT64_MAX ? json_integer((json_int_t)plan->seed)
                                        : lb_json_string(plan->settings[LB_OPT_SEED]));
    lb_json_set(machine, "settings", settings);
    lb_json_set(machine, "plugins", plugins);
    return machine;
}

static void require_same(const json_t *earlier, const json_t *now, const char *key,
                         const char *prefix)
{
    const json_t *was = json_object_get(earlier, key);
    const json_t *is = json_object_get(now, key);
    if ((was || is) && !json_equal(was, is))
        lb_die(LB_EXIT_USAGE, "--resume: the settings differ: %s%s was %s and is now %s", prefix,
               key, was ? lb_format("'%s'", lb_json_text(earlier, key)) : "not given",
               is ? lb_format("'%s'", lb_json_text(now, key)) : "not given");
}

void lb_require_same_run(const json_t *earlier, const json_t *now)
{
    static const char *const same_machine[] = {"host", "cpu", "allowed_cpus", "version", "flags"};
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        require_same(json_object_get(earlier, "settings"), json_object_get(now, "settings"),
                     lb_options[option].name, "--");
    for (size_t i = 0; i < LB_COUNT(same_machine); i++)
        require_same(earlier, now, same_machine[i], "");
}
