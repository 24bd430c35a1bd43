#include "measuring/sweep/folder.h"

#include <stdlib.h>
#include <time.h>

#include "base/file.h"
#include "base/message.h"
#include "format/machine_file.h"
#include "measuring/catalog/code.h"
#include "measuring/machine/describe.h"

static const char *time_text(bool for_a_folder)
{
    char text[32];
    const time_t now = time(NULL);
    struct tm parts;
    if (!localtime_r(&now, &parts) ||
        !(for_a_folder ? strftime(text, sizeof(text), "%Y%m%d-%H%M%S", &parts)
                       : strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S%z", &parts)))
        lb_die(LB_EXIT_FAILED, "cannot tell the date");
    return lb_duplicate(text);
}

const char *lb_choose_folder(const struct lb_arguments *arguments)
{
    static const char *const results[] = {"trials.csv",  "machine.json", "summary.csv",
                                          "profile.csv", "profile.json", "index.html"};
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
                   lb_path(folder, results[i]),
                   i == 0 && lb_option_help(arguments->command, LB_OPT_RESUME) ? ", or add --resume"
                                                                               : "");
    return folder;
}

/* Where each plug-in was; or, if the tree has moved, the name typed, which may still lead to it. */
static lb_strings recall_plugins(const json_t *machine)
{
    const json_t *typed = json_object_get(machine, "plugins");
    const json_t *absolute = json_object_get(machine, "plugin_paths");
    lb_strings plugins = {0};
    for (size_t i = 0; i < json_array_size(typed); i++) {
        const char *path = json_string_value(json_array_get(absolute, i));
        if (!path || !lb_exists(path))
            path = json_string_value(json_array_get(typed, i));
        if (path)
            LB_PUSH(plugins, lb_duplicate(path));
    }
    return plugins;
}

/* JSON cannot hold a word that is not UTF-8. It is null there, and has to be typed again. */
static json_t *describe_program(lb_strings words)
{
    json_t *program = json_array();
    for (size_t i = 0; i < words.count; i++)
        lb_json_append(
            program,
            lb_json_string(lb_equal(words.at[i], lb_as_utf8(words.at[i])) ? words.at[i] : NULL));
    return program;
}

static lb_strings recall_program(const json_t *program)
{
    lb_strings words = {0};
    for (size_t i = 0; i < json_array_size(program); i++) {
        const char *word = json_string_value(json_array_get(program, i));
        if (!word)
            return (lb_strings){0};
        LB_PUSH(words, lb_duplicate(word));
    }
    return words;
}

json_t *lb_recall_run(const char *folder, struct lb_arguments *arguments)
{
    const char *path = lb_path(folder, "machine.json");
    if (!arguments->given[LB_OPT_RESUME] || !lb_exists(path))
        return NULL;
    json_t *machine = lb_json_read(path);
    const json_t *settings = json_object_get(machine, "settings");
    if (!json_is_object(settings))
        lb_die(LB_EXIT_USAGE, "--resume: '%s' holds no settings", path);
    const json_t *program = json_object_get(machine, "program");
    const char *begun_by = program ? "race" : "run";
    if (!lb_equal(begun_by, arguments->command))
        lb_die(LB_EXIT_USAGE, "--resume: '%s' was begun by 'lockbench %s', so use that", folder,
               begun_by);
    if (!arguments->operands.count)
        arguments->operands = recall_program(program);
    for (enum lb_option option = 0; option < LB_OPTIONS; option++) {
        const char *value = json_string_value(json_object_get(settings, lb_options[option].name));
        if (value && !arguments->given[option] && lb_options[option].saving != LB_NOT_SAVED)
            arguments->given[option] = lb_duplicate(value);
    }
    if (!arguments->plugins.count)
        arguments->plugins = recall_plugins(machine);
    return machine;
}

/* Which plug-in each of the user's locks came from, for the command that runs a program on it. */
static json_t *describe_plugins(lb_catalog catalog)
{
    json_t *paths = json_object();
    for (const struct lb_entry *entry = catalog.at; entry < catalog.at + catalog.count; entry++) {
        char *path = entry->plugin ? realpath(entry->plugin, NULL) : NULL;
        if (path)
            lb_json_set(paths, entry->name, lb_json_string(path));
        free(path);
    }
    return paths;
}

json_t *lb_describe_run(const struct lb_plan *plan, const struct lb_arguments *arguments,
                        const struct lb_topology *topology)
{
    json_t *machine = lb_describe_machine(topology, lb_cpus_in_use(plan, topology));
    json_t *settings = json_object();
    json_t *plugins = json_array();
    json_t *plugin_paths = json_array();
    const char *reproduce = lb_format("lockbench %s", arguments->command);
    for (size_t i = 0; i < arguments->plugins.count; i++) {
        lb_json_append(plugins, lb_json_string(arguments->plugins.at[i]));
        char *path = realpath(arguments->plugins.at[i], NULL);
        lb_json_append(plugin_paths, lb_json_string(path));
        free(path);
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
    if (plan->race) {
        reproduce = lb_format("%s -- %s", reproduce, lb_command_text(arguments->operands));
        lb_json_set(machine, "program", describe_program(arguments->operands));
        lb_json_set(machine, "plugin_of", describe_plugins(plan->race->catalog));
    }
    lb_json_set(machine, "format", json_integer(LB_FORMAT));
    lb_json_set(machine, "run", lb_json_string(plan->run));
    lb_json_set(machine, "started", lb_json_string(time_text(false)));
    lb_json_set(machine, "command_line", lb_json_string(arguments->command_line));
    lb_json_set(machine, "reproduce", lb_json_string(reproduce));
    lb_json_set(machine, "seed",
                plan->seed <= INT64_MAX ? json_integer((json_int_t)plan->seed)
                                        : lb_json_string(plan->settings[LB_OPT_SEED]));
    lb_json_set(machine, "settings", settings);
    lb_json_set(machine, "plugins", plugins);
    lb_json_set(machine, "plugin_paths", plugin_paths);
    lb_json_set(machine, "code", lb_describe_code());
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

/* The name of a file of `code` whose content `other` lacks, or NULL. A file may move freely. */
static const char *file_lacking_from(const json_t *other, const json_t *code)
{
    lb_strings hashes = {0};
    for (size_t i = 0; i < json_array_size(other); i++)
        LB_PUSH(hashes, lb_json_text(json_array_get(other, i), "hash"));
    for (size_t i = 0; i < json_array_size(code); i++)
        if (!lb_contains(hashes, lb_json_text(json_array_get(code, i), "hash")))
            return lb_json_text(json_array_get(code, i), "file");
    return NULL;
}

static void require_same_code(const json_t *earlier, const json_t *now)
{
    const char *file = file_lacking_from(earlier, now);
    if (!file)
        file = file_lacking_from(now, earlier);
    if (file)
        lb_die(LB_EXIT_USAGE,
               "--resume: the code differs: %s is not as it was when the run began, so the rows "
               "would mix two versions. Put it back, or begin again with another --out",
               lb_one_line(file));
}

void lb_continue_run(json_t *earlier, const json_t *now)
{
    const json_t *settings = json_object_get(now, "settings");
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (lb_options[option].saving == LB_SAVED_FIXED)
            require_same(json_object_get(earlier, "settings"), settings, lb_options[option].name,
                         "--");
    require_same(earlier, now, "program", "the ");
    require_same_code(json_object_get(earlier, "code"), json_object_get(now, "code"));
    for (const struct lb_machine_fact *fact = lb_machine_facts; fact->key; fact++)
        require_same(earlier, now, fact->key, "");
    static const char *const renewed[] = {"settings", "reproduce", "plugins", "plugin_paths",
                                          "plugin_of"};
    for (size_t i = 0; i < LB_COUNT(renewed); i++)
        if (json_object_get(now, renewed[i]))
            lb_json_set(earlier, renewed[i], json_incref(json_object_get(now, renewed[i])));
}
