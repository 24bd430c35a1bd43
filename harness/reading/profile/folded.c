#include "reading/profile/folded.h"

#include <stdlib.h>

#include "base/file.h"
#include "reading/profile/stacks.h"

static int by_names(const void *left, const void *right)
{
    const lb_strings a = ((const struct lb_folded_stack *)left)->names;
    const lb_strings b = ((const struct lb_folded_stack *)right)->names;
    for (size_t i = 0; i < LB_MIN(a.count, b.count); i++)
        if (!lb_equal(a.at[i], b.at[i]))
            return strcmp(a.at[i], b.at[i]);
    return (a.count > b.count) - (a.count < b.count);
}

/* The process without its number, so that two runs can be set side by side. */
static const char *program_of(const struct lb_family *family)
{
    const char *number = strrchr(family->process, '(');
    return number ? lb_trim(lb_copy(family->process, (size_t)(number - family->process))) : "all";
}

lb_folded lb_fold(const struct lb_findings *findings, bool holders)
{
    lb_folded stacks = {0};
    for (size_t f = 0; f < findings->locks.count; f++) {
        const struct lb_finding *finding = &findings->locks.at[f];
        const lb_parties parties = holders ? finding->holders : finding->waiters;
        for (size_t i = 0; finding->waiting != LB_PARKED && i < parties.count; i++) {
            const lb_site site = lb_names_of(findings->profile, parties.at[i].stack);
            struct lb_folded_stack stack = {.names = lb_just(program_of(finding->family)),
                                            .seconds = parties.at[i].seconds,
                                            .cause = holders ? parties.at[i].cause : LB_CAUSES};
            for (size_t frame = site.count; frame-- > 0;)
                LB_PUSH(stack.names, lb_function_text(site.at[frame]));
            LB_PUSH(stack.names, lb_format("[%s]", lb_kind_name_of(finding->family)));
            LB_PUSH(stacks, stack);
        }
    }
    if (stacks.count)
        qsort(stacks.at, stacks.count, sizeof(*stacks.at), by_names);
    return stacks;
}

void lb_write_folded(lb_folded stacks, const char *path)
{
    const struct lb_output output = lb_output_open(path);
    double seconds = 0;
    for (size_t i = 0; i < stacks.count; i++) {
        seconds += stacks.at[i].seconds;
        if (i + 1 < stacks.count && by_names(&stacks.at[i], &stacks.at[i + 1]) == 0)
            continue;
        const lb_strings names = stacks.at[i].names;
        for (size_t n = 0; n < names.count; n++) {
            /* The format has no way to quote its separator. */
            for (const char *letter = names.at[n]; *letter; letter++)
                fputc(*letter == ';' ? ':' : *letter, output.stream);
            fputc(n + 1 < names.count ? ';' : ' ', output.stream);
        }
        fprintf(output.stream, "%.0f\n", seconds * 1e6);
        seconds = 0;
    }
    lb_output_close(output);
}
