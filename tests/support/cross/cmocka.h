/* The few parts of cmocka that the locks' tests use, for cross-builds that have no cmocka. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct CMUnitTest {
    const char *name;
    void (*run)(void **);
};

static inline void expect(int holds, const char *what, int line)
{
    if (holds)
        return;
    printf("line %d: not so: %s\n", line, what);
    exit(1);
}

static inline int run_each(const struct CMUnitTest *tests, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        printf("%s\n", tests[i].name);
        tests[i].run(NULL);
    }
    return 0;
}

/* clang-format off */
#define cmocka_unit_test(test) {#test, test}
/* clang-format on */
#define cmocka_run_group_tests(tests, ...) run_each(tests, sizeof(tests) / sizeof((tests)[0]))
#define assert_true(condition) expect(!!(condition), #condition, __LINE__)
#define assert_false(condition) assert_true(!(condition))
#define assert_int_equal(a, b) assert_true((long long)(a) == (long long)(b))
#define assert_string_equal(a, b) assert_true(strcmp(a, b) == 0)
#define skip() return
