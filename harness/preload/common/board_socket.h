/*
 * A process that has changed its user may not open lockbench's descriptors through /proc. It asks
 * for a board at a socket of the board's name instead, and is sent the descriptor.
 */
#ifndef LB_PRELOAD_COMMON_BOARD_SOCKET_H
#define LB_PRELOAD_COMMON_BOARD_SOCKET_H

#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

struct lb_file_message {
    struct msghdr header;
    struct iovec part;
    char byte; /* A descriptor cannot travel alone. */
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
};

/* The address is abstract, so it leaves no file behind. */
static inline struct sockaddr_un lb_board_socket(const char *name)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path + 1, name, strnlen(name, sizeof(address.sun_path) - 1));
    return address;
}

/* Who is at the other end. If that is unknown, it is no process and no user. */
static inline struct ucred lb_peer_of(int connection)
{
    struct ucred peer;
    socklen_t size = sizeof(peer);
    return getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0
               ? peer
               : (struct ucred){.uid = (uid_t)-1};
}

/* Lays out a message that carries a descriptor, to be sent or to be received into. */
static inline void lb_prepare_file_message(struct lb_file_message *message, int file)
{
    *message = (struct lb_file_message){.header = {.msg_iov = &message->part,
                                                   .msg_iovlen = 1,
                                                   .msg_control = message->control,
                                                   .msg_controllen = sizeof(message->control)},
                                        .part = {.iov_base = &message->byte, .iov_len = 1}};
    const struct cmsghdr rights = {
        .cmsg_len = CMSG_LEN(sizeof(file)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(message->control, &rights, sizeof(rights));
    memcpy(message->control + CMSG_LEN(0), &file, sizeof(file));
}

#endif
