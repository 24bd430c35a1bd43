/* cmocka, with the headers that it wants first. Its assertions are for the main thread only. */
#ifndef LB_TESTS_TEST_H
#define LB_TESTS_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "support/compiler.h"

#define TEST(name) static void name(LB_UNUSED void **unused)
#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }
#define CASE cmocka_unit_test

#endif
