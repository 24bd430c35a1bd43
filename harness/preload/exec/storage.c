#include "preload/exec/storage.h"

#include <sys/mman.h>

#include "preload/exec/latch.h"
#include "support/compiler.h"
#include "support/lines.h"

enum { BLOCK = 256 << 10 };

static uint32_t latch;
static char *unused;
static size_t unused_size;

void *lb_take_storage(size_t size)
{
    size = lb_round_to_lines(LB_MAX(size, 1));
    lb_latch_take(&latch);
    if (size > unused_size) {
        const size_t wanted = LB_MAX(size, (size_t)BLOCK);
        unused = mmap(NULL, wanted, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        unused_size = unused == MAP_FAILED ? 0 : wanted;
    }
    char *storage = size <= unused_size ? unused : NULL;
    if (storage) {
        unused += size;
        unused_size -= size;
    }
    lb_latch_drop(&latch);
    return storage;
}

void lb_mend_storage(void)
{
    if (latch != LB_LATCH_FREE)
        unused_size = 0;
    latch = LB_LATCH_FREE;
}
