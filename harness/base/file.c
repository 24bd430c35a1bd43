#include "base/file.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/message.h"
#include "base/provisional.h"
#include "base/text.h"

char *lb_read_file(const char *path, size_t *length)
{
    FILE *stream = fopen(path, "re");
    if (!stream)
        return NULL;
    char *text = NULL;
    size_t size = 0;
    for (size_t capacity = 4096; !text || !(feof(stream) || ferror(stream)); capacity *= 2) {
        text = lb_pool_resize(text, capacity + 1, 1);
        size += fread(text + size, 1, capacity - size, stream);
    }
    const int error = ferror(stream) ? errno : 0;
    (void)fclose(stream); /* only read from */
    text[size] = '\0';
    if (length)
        *length = size;
    errno = error;
    return error ? NULL : text;
}

char *lb_read_input(const char *path, size_t *length)
{
    char *text = lb_read_file(path, length);
    if (!text)
        lb_die(LB_EXIT_USAGE, "cannot read '%s': %s", path, strerror(errno));
    return text;
}

const char *lb_read_line(const char *path)
{
    char *text = lb_read_file(path, NULL);
    if (text)
        *strchrnul(text, '\n') = '\0';
    return text;
}

bool lb_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool lb_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

const char *lb_path(const char *folder, const char *name)
{
    const size_t length = strlen(folder);
    return lb_format("%s%s%s", folder, length && folder[length - 1] == '/' ? "" : "/", name);
}

void lb_make_folder(const char *path)
{
    const char *end = path + (*path == '/');
    do {
        end = strchrnul(end, '/');
        const char *part = lb_copy(path, (size_t)(end - path));
        const int error = mkdir(part, 0777) == 0 ? 0 : errno;
        if (!error)
            lb_mark_provisional(part);
        else if (!lb_is_folder(part))
            lb_die(LB_EXIT_USAGE, "cannot create the folder '%s': %s", part,
                   strerror(error == EEXIST ? ENOTDIR : error));
    } while (*end++);
    if (access(path, W_OK | X_OK) != 0)
        lb_die(LB_EXIT_USAGE, "cannot write in the folder '%s': %s", path, strerror(errno));
}

const char *lb_installed_path(const char *relative)
{
    char *program = realpath("/proc/self/exe", NULL);
    if (!program)
        lb_die(LB_EXIT_FAILED, "cannot find this program through /proc: %s", strerror(errno));
    const char *path = lb_path(dirname(dirname(program)), relative);
    free(program);
    return path;
}

struct lb_output lb_output_open(const char *path)
{
    struct lb_output output = {.path = path, .draft = lb_format("%s.part", path)};
    output.stream = fopen(output.draft, "we");
    if (!output.stream)
        lb_die(LB_EXIT_FAILED, "cannot write '%s': %s", path, strerror(errno));
    return output;
}

void lb_output_close(struct lb_output output)
{
    const bool written = fflush(output.stream) == 0 && !ferror(output.stream);
    const int write_error = errno;
    if (fclose(output.stream) == 0 && written && rename(output.draft, output.path) == 0)
        return;
    const int error = written ? errno : write_error;
    (void)unlink(output.draft); /* we are failing already */
    lb_die(LB_EXIT_FAILED, "cannot write '%s': %s", output.path, strerror(error));
}
