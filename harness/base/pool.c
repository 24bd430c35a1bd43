#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "base/message.h"

struct header {
    _Alignas(max_align_t) LIST_ENTRY(header) link;
};

static LIST_HEAD(, header) blocks = LIST_HEAD_INITIALIZER(blocks);

void lb_out_of_memory(void)
{
    lb_die(LB_EXIT_FAILED, "out of memory");
}

static struct header *unlink_block(void *block)
{
    struct header *header = (struct header *)block - 1;
    LIST_REMOVE(header, link);
    return header;
}

void *lb_pool_resize(void *block, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        lb_out_of_memory();
    bytes += sizeof(struct header);
    struct header *header = block ? realloc(unlink_block(block), bytes) : calloc(1, bytes);
    if (!header)
        lb_out_of_memory();
    LIST_INSERT_HEAD(&blocks, header, link);
    return header + 1;
}

void *lb_pool_make_room(void *block, size_t count, size_t size)
{
    /* The capacity is the count rounded up to a power of two, so it need not be stored. */
    if (block && (count & (count - 1)) != 0)
        return block;
    return lb_pool_resize(block, count ? 2 * count : 1, size);
}

void lb_pool_free(void *block)
{
    if (block)
        free(unlink_block(block));
}

void lb_pool_free_all(void)
{
    for (struct header *header = LIST_FIRST(&blocks), *next; header; header = next) {
        next = LIST_NEXT(header, link);
        free(header);
    }
    LIST_INIT(&blocks);
}
