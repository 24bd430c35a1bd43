#include "preload/common/board.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "preload/common/board_socket.h"

enum { PATIENCE_MS = 2000 };

/* Only root can have started us as another user, so nobody else is believed. */
static int ask_for(const char *name)
{
    const struct sockaddr_un address = lb_board_socket(name);
    struct lb_file_message message;
    lb_prepare_file_message(&message, -1);
    const int link = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (link < 0)
        return -1;
    int file = -1;
    if (connect(link, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
        lb_peer_of(link).uid == 0 &&
        poll(&(struct pollfd){.fd = link, .events = POLLIN}, 1, PATIENCE_MS) > 0 &&
        recvmsg(link, &message.header, MSG_CMSG_CLOEXEC) > 0)
        memcpy(&file, message.control + CMSG_LEN(0), sizeof(file));
    (void)close(link); /* only read from */
    return file;
}

static int open_file(const char *path, const char *name)
{
    char target[128] = {0};
    if (readlink(path, target, sizeof(target) - 1) < 0)
        return errno == EACCES ? ask_for(name) : -1;
    /* A daemon can outlive lockbench, whose process number may then be another's. */
    return strstr(target, name) ? open(path, O_RDWR | O_CLOEXEC) : -1;
}

void *lb_open_board(const char *variable, size_t size)
{
    const char *value = secure_getenv(variable);
    const char *space = value ? strchr(value, ' ') : NULL;
    char path[64] = {0};
    if (!space || (size_t)(space - value) >= sizeof(path))
        return NULL;
    memcpy(path, value, (size_t)(space - value));
    const int file = open_file(path, space + 1);
    if (file < 0)
        return NULL;
    struct stat facts;
    void *board = fstat(file, &facts) == 0 && (size_t)facts.st_size == size
                      ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                      : MAP_FAILED;
    (void)close(file); /* nothing was written through it */
    return board == MAP_FAILED ? NULL : board;
}
