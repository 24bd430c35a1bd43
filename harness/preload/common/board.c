#include "preload/common/board.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* A daemon can outlive lockbench, whose process number may then be another's. */
static bool leads_to(const char *path, const char *name)
{
    char target[128] = {0};
    return readlink(path, target, sizeof(target) - 1) > 0 && strstr(target, name);
}

void *lb_open_board(const char *variable, size_t size)
{
    const char *value = secure_getenv(variable);
    const char *space = value ? strchr(value, ' ') : NULL;
    char path[64] = {0};
    if (!space || (size_t)(space - value) >= sizeof(path))
        return NULL;
    memcpy(path, value, (size_t)(space - value));
    const int file = leads_to(path, space + 1) ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (file < 0)
        return NULL;
    struct stat facts;
    void *board = fstat(file, &facts) == 0 && (size_t)facts.st_size == size
                      ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                      : MAP_FAILED;
    (void)close(file); /* nothing was written through it */
    return board == MAP_FAILED ? NULL : board;
}
