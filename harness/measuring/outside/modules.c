#include "measuring/outside/modules.h"

#include <stdio.h>
#include <sys/stat.h>

#define OPEN_FILES "/proc/self/fd/"

static bool is_same_file(int file, const char *path)
{
    struct stat a;
    struct stat b;
    return fstat(file, &a) == 0 && stat(path, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

size_t lb_module_of(struct lb_modules *self, const struct lb_mapping *mapping,
                    const struct lb_snapshot *snapshot)
{
    size_t number = 0;
    while (number < self->count && self->at[number].hash != mapping->file_id)
        number++;
    if (number < self->count || number == LB_MODULES)
        return number;
    struct lb_module *module = &self->at[self->count++];
    const int file = lb_open_mapped(mapping, snapshot->process, snapshot->thread);
    self->files[number] = file;
    module->hash = mapping->file_id;
    /* In another mount namespace, the same path is another file. Too long a path is cut short. */
    const bool is_ours = mapping->is_deleted || is_same_file(file, mapping->path);
    (void)snprintf(module->paths[0], LB_PATH_BYTES, "%s%s",
                   is_ours ? "" : lb_proc_path(snapshot->process, 0, "root/").text, mapping->path);
    if (file >= 0)
        (void)snprintf(module->paths[1], LB_PATH_BYTES, OPEN_FILES "%d", file);
    return number;
}

void lb_forget_open_files(struct lb_profile *profile)
{
    for (size_t i = 0; i < profile->modules.count; i++)
        if (strncmp(profile->modules.at[i].paths[1], OPEN_FILES, strlen(OPEN_FILES)) == 0)
            *profile->modules.at[i].paths[1] = '\0';
}
