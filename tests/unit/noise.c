/* The warnings about the machine, from a made-up /proc and /sys. */
#include "measuring/machine/noise.h"

#include <libgen.h>

#include "base/file.h"
#include "reading/results/machine.h"
#include "support/test.h"

static const char root[] = "fake-root";

static void put(const char *name, const char *text)
{
    const char *path = lb_path(root, name);
    lb_make_folder(dirname(lb_format("%s", path)));
    const struct lb_output output = lb_output_open(path);
    fputs(text, output.stream);
    lb_output_close(output);
}

static const char *warnings_of(json_t *machine)
{
    lb_strings warnings = {0};
    const char *noise = lb_noise_warning((lb_machines){.at = &machine, .count = 1}, (lb_rows){0});
    lb_machine_warnings(machine, &warnings);
    if (noise)
        LB_PUSH(warnings, noise);
    return lb_join(warnings, "\n");
}

static const char *warnings_between(struct lb_noise before, struct lb_noise after)
{
    json_t *machine = lb_json_keep(json_object());
    lb_add_noise(machine, before, after);
    return warnings_of(machine);
}

TEST(throttling_is_seen_in_a_parent_cgroup_of_either_version_and_from_heat)
{
    static const char *const counters[][2] = {
        {"sys/fs/cgroup/cpu,cpuacct/job/cpu.stat", "nr_periods 9\nnr_throttled "},
        {"sys/fs/cgroup/user/cpu.stat", "nr_throttled "},
        {"sys/devices/system/cpu/cpu3/thermal_throttle/core_throttle_count", ""}};
    const lb_numbers cpus = {.at = (uint32_t[]){3}, .count = 1};
    put("proc/self/cgroup", "4:memory:/x\n2:cpu,cpuacct:/job/step\n0::/user/shell\n");
    for (size_t i = 0; i < LB_COUNT(counters); i++) {
        put(counters[i][0], lb_format("%s4\n", counters[i][1]));
        const struct lb_noise before = lb_noise_so_far(root, cpus);
        assert_string_equal(warnings_between(before, lb_noise_so_far(root, cpus)), "");
        put(counters[i][0], lb_format("%s5\n", counters[i][1]));
        assert_non_null(strstr(warnings_between(before, lb_noise_so_far(root, cpus)), "throttled"));
    }
}

TEST(time_that_is_neither_idle_nor_ours_went_to_other_work_or_the_host)
{
    const lb_numbers cpus = {.at = (uint32_t[]){1}, .count = 1};
    put("proc/stat", "cpu  0 0 0 0 0\ncpu1 5 0 0 1000 0\ncpu10 0 0 0 9 0\n");
    const struct lb_noise before = lb_noise_so_far(root, cpus);
    put("proc/stat", "cpu  0 0 0 0 0\ncpu1 5 0 0 7000 1000\ncpu10 0 0 0 9 0\n");
    struct lb_noise after = lb_noise_so_far(root, cpus);
    after.capacity_seconds += 100; /* as if 100 s had passed, 70 of them idle */
    after.other_seconds += 100;
    assert_non_null(strstr(warnings_between(before, after), "busy: other work took 30%"));
    put("proc/stat", "cpu  0 0 0 0 0\ncpu1 5 0 0 7000 1000 0 0 2500\n");
    after.steal_seconds = lb_noise_so_far(root, cpus).steal_seconds;
    assert_non_null(strstr(warnings_between(before, after), "host was busy"));
    assert_null(strstr(warnings_between(before, after), "Stop"));
}

TEST(mixed_cpu_kinds_are_a_warning)
{
    assert_non_null(strstr(warnings_of(lb_json_keep(json_pack("{si}", "cpu_kinds", 2))), "mixed"));
    assert_string_equal(warnings_of(lb_json_keep(json_pack("{si}", "cpu_kinds", 1))), "");
}

RUN_TESTS(CASE(throttling_is_seen_in_a_parent_cgroup_of_either_version_and_from_heat),
          CASE(time_that_is_neither_idle_nor_ours_went_to_other_work_or_the_host),
          CASE(mixed_cpu_kinds_are_a_warning))
