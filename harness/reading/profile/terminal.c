#include "reading/profile/terminal.h"

#include "base/file.h"
#include "reading/profile/rows.h"
#include "reading/profile/stacks.h"

enum { MOST_PRINTED = 6 };

static void print_row(struct lb_profile_row row, bool titles)
{
    for (size_t c = 0; c < LB_PROFILE_COLUMNS; c++)
        printf(" %8s", titles ? row.cells[c].title : row.cells[c].text);
    putchar('\n');
}

static void print_lines(lb_strings lines)
{
    for (size_t i = 0; i < lines.count; i++)
        printf("%s\n", lb_one_line(lines.at[i]));
}

static void print_step(struct lb_next_step step)
{
    printf("%s\n", step.purpose);
    if (*step.command)
        printf("  %s\n", step.command);
}

void lb_print_profile(const struct lb_findings *findings, const char *folder)
{
    printf("\n%s\n", findings->summary);
    print_lines(findings->answer);
    putchar('\n');
    print_row(lb_profile_row(&findings->families.at[0]), true);
    const size_t shown = lb_notable_rows(findings, MOST_PRINTED);
    for (size_t i = 0; i < shown; i++) {
        print_row(lb_profile_row(&findings->families.at[i]), false);
        printf("%11s%s\n", "", lb_short_site_text(findings->families.at[i].site));
    }
    if (findings->families.count > shown)
        printf("The files have %zu more.\n", findings->families.count - shown);
    putchar('\n');
    print_lines(findings->notes);
    printf("Profile: %s, and the files beside it\n\n", lb_path(folder, "index.html"));
    print_step(findings->race);
    print_step(findings->run);
}
