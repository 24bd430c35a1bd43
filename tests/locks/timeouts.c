/* Deadlines reach the kernel whole, whatever the width of time_t. */
#include "support/futex.h"
#include "support/test.h"

/* A wait may return early now and then, but one that misreads its deadline does so every time. */
TEST(a_timed_wait_sleeps_instead_of_spinning)
{
    const uint32_t word = 0;
    for (uint32_t n = 0; n < 3; n++) {
        uint32_t returns = 0;
        for (const uint64_t deadline = lb_now() + 20 * LB_MS; lb_now() < deadline; returns++)
            lb_futex_wait(&word, 0, deadline);
        assert_true(returns <= 3);
    }
}

TEST(a_distant_deadline_stays_in_the_future)
{
    const uint32_t word = 0;
    assert_true(lb_timespec_of(LB_FOREVER - 1).tv_sec >= INT32_MAX);
    lb_futex_wait(&word, 1, LB_FOREVER - 1); /* aborts if the kernel refuses the time */
}

RUN_TESTS(CASE(a_timed_wait_sleeps_instead_of_spinning),
          CASE(a_distant_deadline_stays_in_the_future))
