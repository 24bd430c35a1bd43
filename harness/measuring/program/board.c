#include "measuring/program/board.h"

#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/message.h"
#include "measuring/process/tree.h"
#include "preload/common/board_socket.h"
#include "support/clock.h"

/* Only root's children can change their user. If this fails, they just go unreached. */
static int listen_for(const char *name)
{
    const struct sockaddr_un address = lb_board_socket(name);
    const int listener =
        geteuid() == 0 ? socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0) : -1;
    if (listener < 0 || (bind(listener, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
                         listen(listener, SOMAXCONN) == 0))
        return listener;
    (void)close(listener); /* never used */
    return -1;
}

struct lb_board lb_make_board(size_t size)
{
    const char *name = lb_format("lockbench-%" PRIx64, lb_now());
    const int file = memfd_create(name, MFD_CLOEXEC);
    void *memory = file >= 0 && ftruncate(file, (off_t)size) == 0
                       ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                       : MAP_FAILED;
    if (memory == MAP_FAILED)
        lb_die(LB_EXIT_FAILED, "cannot make memory to share with the program: %s", strerror(errno));
    return (struct lb_board){.memory = memory,
                             .address = lb_format("/proc/%d/fd/%d %s", getpid(), file, name),
                             .name = name,
                             .file = file,
                             .listener = listen_for(name)};
}

void lb_hand_over_board(const struct lb_board *board)
{
    const int asker = accept4(board->listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (asker < 0)
        return;
    if (lb_descends_from(lb_peer_of(asker).pid, getpid())) {
        struct lb_file_message message;
        lb_prepare_file_message(&message, board->file);
        (void)sendmsg(asker, &message.header, MSG_NOSIGNAL); /* It may have ended. */
    }
    (void)close(asker); /* What was sent still arrives. */
}
