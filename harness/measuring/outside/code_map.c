#include "measuring/outside/code_map.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "engine/random.h"
#include "measuring/outside/snapshot.h"

static const char vdso[] = "[vdso]";
static const char deleted[] = " (deleted)";

static uint64_t hash_of(const char *text)
{
    uint64_t hash = 0;
    for (; *text; text++)
        hash = *text == ' ' ? hash : lb_mix(hash + (unsigned char)*text);
    return hash;
}

static char *after_field(char *text)
{
    text += strcspn(text, " ");
    return text + strspn(text, " ");
}

/* A line is "START-END PERMISSIONS OFFSET DEVICE INODE PATH". `file` is that of the last. */
static void add_line(struct lb_code_map *map, char *line, struct lb_mapping *file)
{
    char *permissions = after_field(line);
    char *offset = after_field(permissions);
    char *device = after_field(offset);
    char *path = after_field(after_field(device));
    if (*path != '/' && !lb_equal(path, vdso))
        return;
    char *rest;
    const uint64_t start = strtoull(line, &rest, 16);
    const uint64_t end = strtoull(rest + 1, NULL, 16);
    const uint64_t id = hash_of(device);
    /* A program that maps a library to read its symbols may put it beside the real one. */
    if (id != file->file_id ||
        (file->end && strtoull(offset, NULL, 16) == 0 && start > file->end)) {
        const size_t length = strlen(path) - LB_MIN(strlen(path), strlen(deleted));
        *file = (struct lb_mapping){.base = start,
                                    .first_end = end,
                                    .file_id = id,
                                    .path = path,
                                    .is_deleted = lb_equal(path + length, deleted)};
        if (file->is_deleted)
            path[length] = '\0';
    }
    if (permissions[2] != 'x')
        return;
    if (file->end)
        map->mappings.count--;
    else
        file->start = start;
    file->end = end;
    LB_PUSH(map->mappings, *file);
    map->hash = lb_mix(map->hash + id + start);
}

struct lb_code_map lb_read_code_map(pid_t process, pid_t thread)
{
    struct lb_code_map map = {.text =
                                  lb_read_file(lb_proc_path(process, thread, "maps").text, NULL)};
    struct lb_mapping file = {0};
    for (char *rest = map.text, *line; (line = strsep(&rest, "\n"));)
        add_line(&map, line, &file);
    return map;
}

void lb_free_code_map(struct lb_code_map *map)
{
    lb_pool_free(map->mappings.at);
    lb_pool_free(map->text);
    *map = (struct lb_code_map){0};
}

const struct lb_mapping *lb_mapping_at(const struct lb_code_map *map, uint64_t address)
{
    for (size_t i = 0; i < map->mappings.count; i++)
        if (address >= map->mappings.at[i].start && address < map->mappings.at[i].end)
            return &map->mappings.at[i];
    return NULL;
}

/* The kernel's own library has no file, and a thread that reads the clock is often in it. */
static int copy_vdso(const struct lb_mapping *mapping, pid_t thread)
{
    unsigned char image[65536];
    const size_t size = lb_read_memory(thread, mapping->base, image,
                                       (size_t)LB_MIN(mapping->end - mapping->base, sizeof(image)));
    const int file = memfd_create("vdso", MFD_CLOEXEC);
    if (file < 0 || write(file, image, size) == (ssize_t)size)
        return file;
    (void)close(file); /* It is thrown away. */
    return -1;
}

/* Opening a device could have effects. */
static int open_regular(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode)
               ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)
               : -1;
}

int lb_open_mapped(const struct lb_mapping *mapping, pid_t process, pid_t thread)
{
    if (lb_equal(mapping->path, vdso))
        return copy_vdso(mapping, thread);
    /* This link leads to the very file, even a deleted one, but only root may follow it. */
    char path[PATH_MAX + sizeof(struct lb_proc_path)] = {0};
    (void)snprintf(path, sizeof(path), "/proc/%d/map_files/%" PRIx64 "-%" PRIx64, process,
                   mapping->base, mapping->first_end); /* It fits. */
    int file = open_regular(path);
    if (file >= 0)
        return file;
    if (mapping->is_deleted) {
        const struct lb_proc_path program = lb_proc_path(process, thread, "exe");
        const size_t length = strlen(mapping->path);
        const bool is_program =
            readlink(program.text, path, sizeof(path)) == (ssize_t)(length + strlen(deleted)) &&
            strncmp(path, mapping->path, length) == 0;
        return is_program ? open_regular(program.text) : -1;
    }
    /* A path that is cut short leads nowhere. After a chroot, the map has paths from our root. */
    (void)snprintf(path, sizeof(path), "%s%s", lb_proc_path(process, thread, "root").text,
                   mapping->path);
    file = open_regular(path);
    return file >= 0 ? file : open_regular(mapping->path);
}
