#include "measuring/outside/snapshot.h"

#include <string.h>
#include <sys/uio.h>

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
    snapshot->frame_pointer = 0;
    snapshot->was_running = false;
    snapshot->size =
        lb_read_memory(thread, call->stack_pointer, snapshot->stack, sizeof(snapshot->stack));
}
