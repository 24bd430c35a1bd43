#include "reading/profile/terminal.h"

#include "base/file.h"
#include "reading/profile/outside.h"
#include "reading/profile/rows.h"
#include "reading/profile/stacks.h"

enum { MOST_PRINTED = 6 };

static void print_row(struct lb_profile_row row, bool titles)
{
    for (size_t c = 0; c < row.columns; c++)
        printf(" %8s", titles ? row.cells[c].title : row.cells[c].text);
    putchar('\n');
}

static void print_lines(lb_strings lines)
{
    for (size_t i = 0; i < lines.count; i++)
        printf("%s\n", lb_one_line(lines.at[i]));
}

static void print_suggestion(struct lb_next_command suggestion)
{
    if (suggestion.purpose)
        printf("%s\n", suggestion.purpose);
    if (suggestion.purpose && *suggestion.command)
        printf("  %s\n", suggestion.command);
}

static void print_table(lb_finding_list findings, size_t most,
                        struct lb_profile_row row_of(const struct lb_finding *))
{
    if (!findings.count)
        return;
    print_row(row_of(&findings.at[0]), true);
    const size_t shown = lb_notable_rows(findings, most);
    for (size_t i = 0; i < shown; i++) {
        print_row(row_of(&findings.at[i]), false);
        printf("%11s%s\n", "", lb_short_site_text(findings.at[i].site));
    }
    if (findings.count > shown)
        printf("The files have %zu more.\n", findings.count - shown);
    putchar('\n');
}

static void print_deadlocks(const struct lb_profile *profile)
{
    for (size_t d = 0; d < profile->deadlocks.count; d++) {
        const struct lb_deadlock *deadlock = &profile->deadlocks.at[d];
        for (size_t t = 0; t < deadlock->threads.count; t++) {
            printf("%s:\n", lb_stuck_text(deadlock, t));
            const lb_site site = lb_names_of(profile, deadlock->threads.at[t].stack);
            for (size_t i = 0; i < site.count; i++)
                printf("    %s\n", lb_frame_text(site.at[i]));
        }
        putchar('\n');
    }
}

void lb_print_profile(const struct lb_findings *findings, const char *folder)
{
    printf("\n%s\n", findings->summary);
    print_lines(findings->answer);
    putchar('\n');
    print_deadlocks(findings->profile);
    print_table(findings->families, MOST_PRINTED, lb_profile_row);
    /* Beside the locks that were counted, idle threads are left to the files. */
    if (!findings->families.count || lb_has_telling_wait(findings))
        print_table(findings->waits, MOST_PRINTED, lb_wait_row);
    print_lines(findings->notes);
    printf("Profile: %s, and the files beside it\n%s", lb_path(folder, "index.html"),
           findings->race.purpose ? "\n" : "");
    print_suggestion(findings->race);
    print_suggestion(findings->run);
}
