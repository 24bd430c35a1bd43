#include "measuring/outside/snapshot.h"

#include <errno.h>
#include <linux/perf_event.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/compiler.h"

enum { LEAST_PAGE = 4096, MOST_PIECES = 32 };

size_t lb_read_memory(pid_t thread, uint64_t address, unsigned char *into, size_t size)
{
    /* A read may stop short only between pieces, so each page is one. */
    struct iovec pieces[MOST_PIECES];
    size_t count = 0;
    for (size_t done = 0; done < size && count < MOST_PIECES; done += pieces[count++].iov_len)
        pieces[count] = (struct iovec){
            .iov_base = (unsigned char *)(uintptr_t)(address + done),
            .iov_len = LB_MIN(size - done, LEAST_PAGE - (size_t)((address + done) % LEAST_PAGE))};
    const struct iovec own = {.iov_base = into, .iov_len = size};
    const ssize_t copied = process_vm_readv(thread, &own, 1, pieces, count, 0);
    return copied > 0 ? (size_t)copied : 0;
}

bool lb_read_word(const struct lb_snapshot *snapshot, uint64_t address, uint64_t *word)
{
    const uint64_t offset = address - snapshot->stack_pointer;
    if (offset >= snapshot->size || snapshot->size - offset < sizeof(*word))
        return lb_read_memory(snapshot->thread, address, (unsigned char *)word, sizeof(*word)) ==
               sizeof(*word);
    memcpy(word, snapshot->stack + offset, sizeof(*word));
    return true;
}

void lb_copy_sleeper(struct lb_snapshot *snapshot, pid_t process, pid_t thread,
                     const struct lb_system_call *call)
{
    snapshot->process = process;
    snapshot->thread = thread;
    snapshot->program_counter = call->program_counter;
    snapshot->stack_pointer = call->stack_pointer;
    snapshot->was_running = false;
    snapshot->size =
        lb_read_memory(thread, call->stack_pointer, snapshot->stack, sizeof(snapshot->stack));
}

#if defined(__x86_64__) && defined(__LP64__)
#include <asm/perf_regs.h>

/* The record that the kernel writes for the event below. */
struct sample {
    struct perf_event_header header;
    uint64_t abi, frame_pointer, stack_pointer, program_counter, room;
    unsigned char stack[LB_SNAPSHOT_BYTES];
    uint64_t size;
};

static int open_timer(pid_t thread, bool only_in_user_code)
{
    struct perf_event_attr event = {.type = PERF_TYPE_SOFTWARE,
                                    .size = sizeof(event),
                                    .config = PERF_COUNT_SW_CPU_CLOCK,
                                    .sample_period = 20 * LB_US,
                                    .sample_type = PERF_SAMPLE_REGS_USER | PERF_SAMPLE_STACK_USER,
                                    .sample_regs_user = 1 << PERF_REG_X86_BP |
                                                        1 << PERF_REG_X86_SP | 1 << PERF_REG_X86_IP,
                                    .sample_stack_user = LB_SNAPSHOT_BYTES,
                                    .wakeup_events = 1,
                                    .disabled = true,
                                    .exclude_kernel = only_in_user_code};
    return (int)syscall(SYS_perf_event_open, &event, thread, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

static int take_sample(struct lb_snapshot *snapshot, int timer,
                       const struct perf_event_mmap_page *ring)
{
    const int patience_ms = 6;
    /* The kernel turns the timer off after one sample. */
    if (ioctl(timer, PERF_EVENT_IOC_REFRESH, 1) != 0)
        return errno;
    (void)poll(&(struct pollfd){.fd = timer, .events = POLLIN}, 1,
               patience_ms); /* The ring tells. */
    const struct sample *sample = (const struct sample *)((const char *)ring + LEAST_PAGE);
    if (__atomic_load_n(&ring->data_head, __ATOMIC_ACQUIRE) < sizeof(*sample) ||
        sample->header.type != PERF_RECORD_SAMPLE || sample->header.size != sizeof(*sample))
        return ETIMEDOUT;
    snapshot->program_counter = sample->program_counter;
    snapshot->stack_pointer = sample->stack_pointer;
    snapshot->frame_pointer = sample->frame_pointer;
    snapshot->size = LB_MIN(sample->size, sizeof(snapshot->stack));
    memcpy(snapshot->stack, sample->stack, snapshot->size);
    return 0;
}

int lb_sample_runner(struct lb_snapshot *snapshot, pid_t process, pid_t thread)
{
    const size_t ring_size = LEAST_PAGE + 2 * LB_SNAPSHOT_BYTES;
    snapshot->process = process;
    snapshot->thread = thread;
    snapshot->was_running = true;
    int timer = open_timer(thread, false);
    if (timer < 0 && errno == EACCES)
        timer = open_timer(thread, true);
    if (timer < 0)
        return errno;
    struct perf_event_mmap_page *ring =
        mmap(NULL, ring_size, PROT_READ | PROT_WRITE, MAP_SHARED, timer, 0);
    const int error = ring == MAP_FAILED ? errno : take_sample(snapshot, timer, ring);
    if (ring != MAP_FAILED)
        LB_MUST_SYS(munmap(ring, ring_size));
    (void)close(timer); /* only read from */
    return error;
}

#else

int lb_sample_runner(LB_UNUSED struct lb_snapshot *snapshot, LB_UNUSED pid_t process,
                     LB_UNUSED pid_t thread)
{
    return EOPNOTSUPP;
}

#endif
