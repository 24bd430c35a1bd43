#include "reading/results/inputs.h"

#include <dirent.h>
#include <libgen.h>
#include <strings.h>

#include "base/file.h"
#include "base/message.h"
#include "reading/results/machine.h"
#include "reading/results/read.h"

static bool is_json(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".json") == 0;
}

/* A CSV file may have been put beside another run's machine.json: the host must fit. */
static void read_machine(struct lb_inputs *inputs, const char *csv, size_t first_row)
{
    const char *path = lb_path(dirname(lb_duplicate(csv)), "machine.json");
    if (!lb_exists(path))
        return;
    json_t *machine = lb_json_read(path);
    if (first_row < inputs->rows.count && json_object_get(machine, "host") &&
        !lb_equal(lb_json_text(machine, "host"), inputs->rows.at[first_row].scenario.host))
        return;
    LB_PUSH(inputs->machines, machine);
    lb_machine_warnings(machine, &inputs->warnings);
    for (size_t i = first_row; i < inputs->rows.count; i++)
        if (lb_is_race(&inputs->rows.at[i].scenario))
            inputs->rows.at[i].plugin_flags = lb_plugin_flags(machine, inputs->rows.at[i].lock);
}

/* A folder with no trials.csv of its own stands for the runs in its sub-folders. */
static void add_files(lb_strings *files, const char *path)
{
    const char *own = lb_is_folder(path) ? lb_path(path, "trials.csv") : path;
    struct dirent **entries = NULL;
    const int count = lb_exists(own) ? 0 : scandir(path, &entries, NULL, versionsort);
    const size_t before = files->count;
    for (int i = 0; i < count; i++) {
        const char *csv = lb_path(lb_path(path, entries[i]->d_name), "trials.csv");
        if (entries[i]->d_name[0] != '.' && lb_exists(csv))
            LB_PUSH(*files, csv);
        free(entries[i]);
    }
    free(entries);
    if (files->count == before)
        LB_PUSH(*files, own);
}

struct lb_inputs lb_read_inputs(lb_strings paths)
{
    struct lb_inputs inputs = {0};
    lb_strings files = {0};
    for (size_t i = 0; i < paths.count; i++)
        add_files(&files, paths.at[i]);
    for (size_t i = 0; i < files.count; i++) {
        const size_t first_row = inputs.rows.count;
        if (is_json(files.at[i])) {
            LB_PUSH(inputs.micro, lb_read_micro(files.at[i], &inputs.warnings));
        } else {
            lb_read_trials(files.at[i], &inputs.rows, &inputs.warnings);
            read_machine(&inputs, files.at[i], first_row);
        }
    }
    const char *noise = lb_noise_warning(inputs.machines, inputs.rows);
    if (noise)
        LB_PUSH(inputs.warnings, noise);
    return inputs;
}
