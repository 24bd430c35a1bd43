#include "reading/profile/page.h"

#include <math.h>

#include "base/wording.h"
#include "reading/figures/sketch.h"
#include "reading/profile/outside.h"
#include "reading/profile/pictures.h"
#include "reading/profile/rows.h"
#include "reading/profile/stacks.h"
#include "reading/report/html.h"

enum { MOST_IN_VIEW = 15, MOST_HOLDERS = 5 };

typedef struct lb_profile_row row_maker(const struct lb_finding *finding);

static void write_stack(FILE *page, lb_site site)
{
    fputs("<ol>", page);
    for (size_t i = 0; i < site.count; i++)
        fprintf(page, "<li>%s", lb_html(lb_frame_text(site.at[i])));
    fputs("</ol>", page);
}

static void write_details(FILE *page, const struct lb_profile *profile,
                          const struct lb_finding *finding)
{
    fprintf(page, "<details><summary>%s</summary>", lb_html(lb_short_site_text(finding->site)));
    write_stack(page, finding->site);
    for (size_t i = 0; i < LB_MIN(finding->holders.count, MOST_HOLDERS); i++) {
        const struct lb_party *holder = &finding->holders.at[i];
        fprintf(page, "<p>Others waited %s for %s: %s%s</p>", lb_time_text(holder->seconds * 1e9),
                lb_html(lb_short_site_text(lb_names_of(profile, holder->stack))),
                lb_cause_names[holder->cause],
                isnan(holder->hold_ns) ? ""
                                       : lb_format(", holds of %s", lb_time_text(holder->hold_ns)));
    }
    fputs("</details>\n", page);
}

static void write_table(FILE *page, const struct lb_profile *profile, lb_finding_list findings,
                        row_maker *row_of, const char *attributes)
{
    fprintf(page, "<div class=\"scroll\"><table %sclass=\"results\">\n<thead><tr>", attributes);
    const struct lb_profile_row titles = row_of(&findings.at[0]);
    for (size_t c = 0; c < titles.columns; c++)
        fprintf(page, "<th><button>%s</button>", titles.cells[c].title);
    fputs("<th><button>process</button><th><button>site</button></thead>\n<tbody>\n", page);
    for (const struct lb_finding *finding = findings.at; finding < findings.at + findings.count;
         finding++) {
        const struct lb_profile_row row = row_of(finding);
        fputs("<tr>", page);
        for (size_t c = 0; c < row.columns; c++)
            fprintf(page, "<td data-value=\"%.6g\">%s", row.cells[c].value,
                    lb_html(row.cells[c].text));
        fprintf(page, "<td>%s<td class=\"stack\">", lb_html(finding->family->process));
        write_details(page, profile, finding);
    }
    fputs("</tbody></table></div>\n", page);
}

static void write_waits(FILE *page, const struct lb_findings *findings)
{
    fputs("<h2>Where threads slept</h2>\n", page);
    write_table(page, findings->profile, findings->waits, lb_wait_row,
                findings->families.count ? "id=\"waits\" " : "id=\"results\" ");
    fprintf(
        page,
        "<p class=\"quiet\">A row is all the futexes that are waited for from the same code, as "
        "seen from outside.%s <em>Waited</em> is summed over threads. <em>For</em> tells a lock "
        "from a wait for work, such as that of an idle pool, a join or a timer. Open a site for "
        "its commonest call stack and its holders.</p>\n",
        findings->families.count ? " Waits for the locks above are not among them." : "");
}

static void write_deadlocks(FILE *page, const struct lb_profile *profile)
{
    for (size_t d = 0; d < profile->deadlocks.count; d++) {
        const struct lb_deadlock *deadlock = &profile->deadlocks.at[d];
        fputs("<h2>Deadlock</h2>\n", page);
        for (size_t t = 0; t < deadlock->threads.count; t++) {
            fprintf(page, "<p>%s:</p><div class=\"stack\">", lb_html(lb_stuck_text(deadlock, t)));
            write_stack(page, lb_names_of(profile, deadlock->threads.at[t].stack));
            fputs("</div>\n", page);
        }
    }
}

static void write_locks(FILE *page, const struct lb_findings *findings)
{
    const lb_finding_list all = findings->families;
    const size_t in_view = lb_notable_rows(all, MOST_IN_VIEW);
    const lb_finding_list rest = {all.at + in_view, all.count - in_view};
    fputs("<h2>The locks</h2>\n", page);
    write_table(page, findings->profile, (lb_finding_list){all.at, in_view}, lb_profile_row,
                "id=\"results\" ");
    double lost = 0;
    for (size_t i = 0; i < rest.count; i++)
        lost += rest.at[i].family->lost_seconds;
    if (rest.count) {
        fprintf(page, "<details id=\"rest\"><summary>%s, which lost %s in all</summary>\n",
                lb_counted(rest.count, "more row"), lb_time_text(lost * 1e9));
        write_table(page, findings->profile, rest, lb_profile_row, "");
        fputs("</details>\n", page);
    }
    fputs(
        "<p class=\"quiet\">A row is all the locks that are used from the same code. <em>Lost</em> "
        "is the time that threads spent acquiring and releasing them, waits included. "
        "<em>Gain</em> is how fast the program could run without them. <em>Waited</em> is the "
        "share of acquisitions that found the lock held. <em>Think</em> runs from a release to "
        "that thread's next acquisition. Counts are exact; holds and think times are medians of "
        "samples. Open a site for its commonest call stack and its holders.</p>\n",
        page);
}

static void write_pictures(FILE *page, const struct lb_findings *findings)
{
    fputs(
        "<h2>Who held the locks</h2>\n<p class=\"quiet\">A box is a function, below its caller. "
        "It is as wide as the time that others waited for its holds. Click one to widen it.</p>\n",
        page);
    lb_draw_flames(page, lb_fold(findings, true));
    fputs("<h2>Who lost time to them</h2>\n", page);
    lb_draw_flames(page, lb_fold(findings, false));
    fputs("<h2>Time lost over the run</h2>\n<p class=\"quiet\">A bar is the mean number of threads "
          "that were in a lock call.</p>\n",
          page);
    lb_draw_timeline(page, findings);
    fprintf(page, "<script>\n%s</script>\n", lb_plot_file("flames.js"));
}

static void write_suggestion(FILE *page, struct lb_next_command suggestion)
{
    if (suggestion.purpose)
        fprintf(page, "<p>%s</p>\n", lb_html(suggestion.purpose));
    if (suggestion.purpose && *suggestion.command)
        fprintf(page, "<pre>%s</pre>\n", lb_html(suggestion.command));
}

void lb_write_profile_page(const struct lb_findings *findings, const char *folder)
{
    const struct lb_output output = lb_begin_page(folder, "Where do locks cost time?");
    FILE *page = output.stream;
    fprintf(page, "<p class=\"quiet\">%s</p>\n<div id=\"opening\">\n", lb_html(findings->summary));
    for (size_t i = 0; i < findings->answer.count; i++)
        fprintf(page, i ? "<p>%s</p>\n" : "<p><strong>%s</strong></p>\n",
                lb_html(findings->answer.at[i]));
    fputs("</div>\n", page);
    lb_write_list(page, "warnings", findings->notes);
    write_deadlocks(page, findings->profile);
    if (findings->profile->periods.count)
        write_pictures(page, findings);
    if (findings->families.count)
        write_locks(page, findings);
    if (findings->waits.count)
        write_waits(page, findings);
    if (findings->race.purpose)
        fputs("<h2>What next</h2>\n", page);
    write_suggestion(page, findings->race);
    write_suggestion(page, findings->run);
    lb_end_page(output);
}
