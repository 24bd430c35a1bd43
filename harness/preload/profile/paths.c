/* Nothing here allocates, since the lock being profiled may be malloc's. */
#include "preload/profile/paths.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "preload/common/glibc.h"
#include "support/compiler.h"

/* Each is "" if it is unknown. `root` is the program's, as seen from lockbench's. */
static char program[LB_PATH_BYTES], first_folder[LB_PATH_BYTES], root[LB_PATH_BYTES];

/* A path that is too long is cut short, and so names no file. */
static void append(char path[LB_PATH_BYTES], const char *more)
{
    const size_t length = strnlen(path, LB_PATH_BYTES - 1);
    const size_t added = strnlen(more, LB_PATH_BYTES - 1 - length);
    memcpy(path + length, more, added);
    path[length + added] = '\0';
}

static void append_folder(char path[LB_PATH_BYTES])
{
    const size_t length = strnlen(path, LB_PATH_BYTES - 1);
    if (!getcwd(path + length, LB_PATH_BYTES - length))
        path[length] = '\0';
    append(path, "/");
}

/* Writes what a name means now into an empty path. */
static void resolve(char path[LB_PATH_BYTES], const char *name)
{
    append(path, root);
    if (*name != '/')
        append_folder(path);
    append(path, name);
}

void lb_note_start_paths(void)
{
    if (readlink("/proc/self/exe", program, sizeof(program) - 1) < 0)
        *program = '\0';
    append_folder(first_folder);
}

void lb_write_paths(struct lb_module *module, const char *name)
{
    if (!*name) {
        append(module->paths[0], program);
        return;
    }
    resolve(module->paths[0], name);
    append(module->paths[1], *name == '/' ? "" : first_folder);
    append(module->paths[1], name);
}

LB_EXPORT int chroot(const char *path)
{
    if (!lb_find_glibc())
        return -1;
    /* Once the root has changed, the working folder may have no name any more. */
    const int saved = errno;
    char folder[LB_PATH_BYTES] = "";
    resolve(folder, "");
    errno = saved;
    if (lb_glibc.change_root(path) != 0)
        return -1;
    if (*path != '/')
        memcpy(root, folder, sizeof(root));
    append(root, path);
    return 0;
}
