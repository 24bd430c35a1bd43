#include "check/search/real_kernel.h"

#include <linux/membarrier.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "check/search/buffer.h"
#include "check/search/cpus.h"
#include "check/search/events.h"

enum { PAGE = 4096, MAPPABLE_BYTES = 1 << 29 };
/* Older headers lack these. */
enum { FUTEX_WAITV = 449, FUTEX2_WAKE = 454, FUTEX2_WAIT = 455 };
enum { RESTARTING_BARRIER = 1 << 7, GET_REGISTRATIONS = 1 << 9 };

static uint64_t mappable;

/* Whether the real kernel can answer: the call cannot block, and need not be undone. */
static bool is_harmless(struct lb_system_call call)
{
    struct stat file;
    switch (call.number) {
    case SYS_getpid:
    case SYS_getrandom:
    case SYS_getrusage:
    case SYS_prlimit64:
    case SYS_sched_getaffinity:
    case SYS_sched_getparam:
    case SYS_sched_getscheduler:
    case SYS_membarrier:
    case SYS_mprotect:
        return true;
    /* A library may read about the machine when it is first used. */
    case SYS_mmap:
    case SYS_openat:
    case SYS_close:
    case SYS_newfstatat:
    case SYS_getdents64:
        return lb_setup.is_rehearsal;
    case SYS_read:
        return lb_setup.is_rehearsal && fstat((int)call.arguments[0], &file) == 0 &&
               S_ISREG(file.st_mode);
    default:
        return false;
    }
}

static const char *purpose_of(uint64_t number)
{
    switch (number) {
    case FUTEX_WAITV:
        return "waits on several futexes at once (futex_waitv)";
    case FUTEX2_WAIT:
    case FUTEX2_WAKE:
        return "uses the newer futex calls (futex_wait and futex_wake)";
    case SYS_read:
    case SYS_write:
    case SYS_readv:
    case SYS_writev:
    case SYS_sendto:
    case SYS_recvfrom:
    case SYS_sendmsg:
    case SYS_recvmsg:
    case SYS_pipe:
    case SYS_pipe2:
    case SYS_eventfd2:
        return "reads or writes a pipe, a socket, an eventfd or a file";
    case SYS_poll:
    case SYS_ppoll:
    case SYS_select:
    case SYS_pselect6:
    case SYS_epoll_wait:
    case SYS_epoll_pwait:
        return "waits on file descriptors";
    case SYS_flock:
    case SYS_fcntl:
        return "locks a file";
    case SYS_open:
    case SYS_openat:
        return "opens a file";
    case SYS_semop:
    case SYS_semtimedop:
    case SYS_semctl:
        return "uses a System V semaphore";
    case SYS_kill:
    case SYS_tgkill:
    case SYS_pause:
    case SYS_rt_sigsuspend:
    case SYS_rt_sigtimedwait:
    case SYS_rt_sigaction:
        return "sends or awaits signals";
    case SYS_clone:
    case SYS_clone3:
        return "starts a thread or a process";
    case SYS_sched_setaffinity:
    case SYS_sched_setscheduler:
    case SYS_sched_setparam:
    case SYS_setpriority:
        return "changes where or when its thread runs";
    case SYS_rseq:
        return "registers restartable sequences by itself";
    case SYS_brk:
    case SYS_mmap:
    case SYS_mremap:
        return "maps memory of an unusual kind or size";
    default:
        return "makes an unusual system call";
    }
}

/* New memory comes from one region, so that going back to a state takes it back too. */
static int64_t map(uint64_t size)
{
    mappable = mappable ? mappable : (uintptr_t)LB_RESERVE(uint8_t, MAPPABLE_BYTES);
    const uint64_t address = mappable + lb_world.mapped_bytes;
    lb_world.mapped_bytes += (size + PAGE - 1) / PAGE * PAGE;
    return (int64_t)address;
}

static int64_t ask_kernel(struct lb_system_call call)
{
    const uint64_t *arguments = call.arguments;
    const long result = syscall((long)call.number, arguments[0], arguments[1], arguments[2],
                                arguments[3], arguments[4], arguments[5]);
    return result == -1 ? -errno : result;
}

/* An interrupt on each CPU empties its buffer. */
static void fence_all_players(bool restarts_sequences)
{
    LB_EACH_PLAYER (player) {
        lb_land_stores(player);
        if (restarts_sequences)
            lb_restart_sequence(player);
    }
    lb_note_barrier();
}

/* Only a barrier that worked is one. A query or a registration is none. */
static int64_t use_membarrier(struct lb_system_call call)
{
    static bool global_works; /* It takes the real kernel milliseconds. */
    const int command = (int)call.arguments[0];
    const bool is_global = command == MEMBARRIER_CMD_GLOBAL && !(uint32_t)call.arguments[1];
    const int64_t result = is_global && global_works ? 0 : ask_kernel(call);
    global_works |= is_global && result == 0;
    /*
     * This command succeeds even without a registration, but then has no effect on our threads.
     * Linux 6.3 can report the registration.
     */
    if (command == MEMBARRIER_CMD_GLOBAL_EXPEDITED &&
        !(syscall(SYS_membarrier, GET_REGISTRATIONS, 0, 0) &
          MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED))
        return result;
    if (result == 0 &&
        command & (MEMBARRIER_CMD_GLOBAL | MEMBARRIER_CMD_GLOBAL_EXPEDITED | RESTARTING_BARRIER |
                   MEMBARRIER_CMD_PRIVATE_EXPEDITED | MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE))
        fence_all_players(command == RESTARTING_BARRIER);
    return result;
}

int64_t lb_pass_on(struct lb_system_call call)
{
    const uint64_t *arguments = call.arguments;
    if (call.number == SYS_mmap && (arguments[3] & (MAP_ANONYMOUS | MAP_FIXED)) == MAP_ANONYMOUS &&
        arguments[1] <= MAPPABLE_BYTES - lb_world.mapped_bytes && !lb_setup.is_rehearsal)
        return map(arguments[1]);
    if (!is_harmless(call))
        lb_cannot_search("it %s, which the search does not imitate", purpose_of(call.number));
    if (call.number == SYS_membarrier)
        return use_membarrier(call);
    const bool is_ours =
        call.number == SYS_mprotect && mappable && arguments[0] - mappable < MAPPABLE_BYTES;
    const int64_t result = is_ours ? 0 : ask_kernel(call);
    if (call.number == SYS_mprotect && result == 0)
        fence_all_players(false);
    return result;
}
