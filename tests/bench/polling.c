/*
 * The worst case for a mutex that takes turns: two threads pass a token to and fro, and each polls
 * for it under the mutex. Between two polls, each pauses so many times.
 *
 * Usage: bench-polling PASSES PAUSES
 */
#include "programs/scenes.h"
#include "support/spin.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long passes_left;
static uint32_t pauses;
static atomic_uint next_player;

static void *play_side(LB_UNUSED void *nothing)
{
    const long side = atomic_fetch_add(&next_player, 1);
    for (long left = 1; left > 0;) {
        lb_must_lock(&mutex);
        left = passes_left -= passes_left % 2 == side;
        lb_must_unlock(&mutex);
        lb_pause_for(pauses);
    }
    return NULL;
}

int main(int argc, char *argv[])
{
    passes_left = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
    if (passes_left < 1)
        return 2;
    pauses = (uint32_t)strtoul(argv[2], NULL, 10);
    run_together(2, play_side, NULL);
    return 0;
}
