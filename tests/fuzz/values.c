/* The parsers of lists, durations and workload parameters: whatever they accept is in range. */
#include "options/values.h"
#include "base/wording.h"

#include <stdlib.h>

#include "measuring/plan/workloads.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds)
{
    if (!holds)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = lb_copy((const char *)data, size);
    uint64_t ns;
    uint64_t again;
    if (lb_parse_duration(text, 0, UINT64_C(1) << 46, &ns))
        require(lb_parse_duration(lb_exact_time((double)ns, ""), ns, ns + 1, &again) &&
                again == ns);
    double percent;
    if (lb_parse_percent(text, &percent))
        require(percent >= 0 && percent <= 100);
    lb_numbers numbers;
    const bool listed = lb_parse_ranges(text, 1, 100, &numbers);
    for (size_t i = 0; listed && i < numbers.count; i++)
        require(numbers.at[i] >= 1 && numbers.at[i] <= 100);
    const lb_strings specs = lb_split_workloads(text);
    for (size_t i = 0; i < specs.count; i++) {
        struct lb_workload workload;
        const bool accepted = !lb_parse_workload(specs.at[i], &workload);
        for (size_t p = 0; accepted && p < LB_MAX_PARAMETERS; p++)
            require(workload.values[p] >= workload.type->parameters[p].min &&
                    workload.values[p] <= workload.type->parameters[p].max);
    }
    lb_pool_free_all();
    return 0;
}
