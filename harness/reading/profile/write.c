#include "reading/profile/write.h"

#include <math.h>

#include "base/message.h"
#include "base/wording.h"
#include "reading/report/csv_line.h"
#include "reading/report/html.h"

enum { MOST_PRINTED = 8, COLUMNS = 10 };

static const char *kind_of(const struct lb_family *family)
{
    return family->is_mutex ? "mutex" : "rwlock";
}

static void write_spread(struct lb_csv_line *line, const char *name, struct lb_spread spread)
{
    lb_exact_field(line, lb_format("%s_mean_ns", name), round(spread.mean));
    lb_exact_field(line, lb_format("%s_p99_ns", name), spread.p99);
}

static void write_line(struct lb_csv_line line, const struct lb_profile *profile,
                       const struct lb_family *family)
{
    lb_text_field(&line, "kind", kind_of(family));
    lb_text_field(&line, "site", lb_site_text(family->site));
    lb_exact_field(&line, "instances", family->instances);
    lb_exact_field(&line, "threads", family->threads);
    lb_exact_field(&line, "reads", family->acquisitions[LB_READ]);
    lb_exact_field(&line, "writes", family->acquisitions[LB_WRITE]);
    lb_exact_field(&line, "contended", family->contended);
    lb_rounded_field(&line, "wait_seconds", family->wait_seconds);
    lb_exact_field(&line, "read_hold_ns", family->hold[LB_READ].median);
    lb_exact_field(&line, "write_hold_ns", family->hold[LB_WRITE].median);
    lb_exact_field(&line, "think_ns", family->think.median);
    lb_exact_field(&line, "refused", family->refused);
    lb_rounded_field(&line, "lost_seconds", family->lost_seconds);
    lb_rounded_field(&line, "lost_pct", lb_lost_pct(profile, family));
    lb_rounded_field(&line, "stalled_pct", family->stalled_pct);
    write_spread(&line, "read_hold", family->hold[LB_READ]);
    write_spread(&line, "write_hold", family->hold[LB_WRITE]);
    write_spread(&line, "think", family->think);
    fputc('\n', line.stream);
}

static void write_csv(const struct lb_profile *profile, const char *path)
{
    const struct lb_output output = lb_output_open(path);
    write_line((struct lb_csv_line){.stream = output.stream, .is_header = true}, profile,
               &profile->families.at[0]);
    for (size_t i = 0; i < profile->families.count; i++)
        write_line((struct lb_csv_line){.stream = output.stream}, profile,
                   &profile->families.at[i]);
    lb_output_close(output);
}

/* A row of the table, which the terminal and the page share. */
struct row {
    struct {
        const char *title, *text;
        double value;
    } cells[COLUMNS];
};

static struct row row_of(const struct lb_profile *profile, const struct lb_family *family)
{
    const double all = family->acquisitions[LB_READ] + family->acquisitions[LB_WRITE];
    const double lost_pct = lb_lost_pct(profile, family);
    const double read_pct = family->is_mutex ? NAN : 100 * family->acquisitions[LB_READ] / all;
    const double waited_pct = 100 * family->contended / all;
    /* Rounded down, so that only a lock that nobody writes shows 100%. */
    const char *reads = isnan(read_pct) ? "-" : lb_format("%.3g%%", floor(10 * read_pct) / 10);
    const double holds[] = {family->hold[LB_READ].median, family->hold[LB_WRITE].median};
    return (struct row){
        {{"lost", lb_share_text(lost_pct), lost_pct},
         {"kind", kind_of(family), family->is_mutex},
         {"locks", lb_rate_text(family->instances), family->instances},
         {"threads", lb_rate_text(family->threads), family->threads},
         {"taken", lb_rate_text(all), all},
         {"reads", reads, read_pct},
         {"waited", family->contended > 0 ? lb_share_text(waited_pct) : "never", waited_pct},
         {"rd hold", lb_time_text(holds[LB_READ]), holds[LB_READ]},
         {"wr hold", lb_time_text(holds[LB_WRITE]), holds[LB_WRITE]},
         {"think", lb_time_text(family->think.median), family->think.median}}};
}

static void write_family(FILE *page, const struct lb_profile *profile,
                         const struct lb_family *family)
{
    const struct row row = row_of(profile, family);
    fputs("<tr>", page);
    for (size_t c = 0; c < COLUMNS; c++) {
        fprintf(page, "<td data-value=\"%.6g\">%s", row.cells[c].value, lb_html(row.cells[c].text));
        if (c == 0)
            fprintf(page, " <meter max=\"100\" value=\"%.1f\"></meter>", row.cells[c].value);
    }
    fprintf(page, "<td class=\"stack\"><details><summary>%s</summary><ol>",
            lb_html(lb_short_site_text(family->site)));
    for (size_t i = 0; i < family->site.count; i++)
        fprintf(page, "<li>%s", lb_html(lb_frame_text(family->site.at[i])));
    fputs("</ol></details>\n", page);
}

static void write_step(FILE *page, struct lb_next_step step)
{
    fprintf(page, "<p>%s</p>\n", lb_html(step.purpose));
    if (*step.command)
        fprintf(page, "<pre>%s</pre>\n", lb_html(step.command));
}

static void write_page(const struct lb_profile *profile, const struct lb_findings *findings,
                       const char *folder)
{
    const struct lb_output output = lb_begin_page(folder, "Where do locks cost time?");
    FILE *page = output.stream;
    fprintf(page, "<p class=\"quiet\">%s</p>\n<p><strong>%s</strong></p>\n",
            lb_html(findings->summary), lb_html(findings->verdict));
    lb_write_list(page, "warnings", profile->notes);
    fputs("<div class=\"scroll\"><table id=\"results\">\n<thead><tr>", page);
    const struct row first = row_of(profile, &profile->families.at[0]);
    for (size_t c = 0; c < COLUMNS; c++)
        fprintf(page, "<th><button>%s</button>", first.cells[c].title);
    fputs("<th><button>site</button></thead>\n<tbody>\n", page);
    for (size_t i = 0; i < profile->families.count; i++)
        write_family(page, profile, &profile->families.at[i]);
    fputs("</tbody></table></div>\n<p class=\"quiet\">A row is all the locks that are used from "
          "the same code. "
          "<em>Lost</em> is the time spent acquiring and releasing them, waits included, as a "
          "share of the threads' time. "
          "<em>Waited</em> is the share of acquisitions that found the lock held. <em>Think</em> "
          "runs from a release to that "
          "thread's next acquisition. Counts are exact; holds and think times are medians of "
          "samples. Open a site for its "
          "commonest call stack.</p>\n<h2>What next</h2>\n",
          page);
    write_step(page, findings->race);
    write_step(page, findings->run);
    lb_end_page(output);
}

void lb_write_profile(const struct lb_profile *profile, const struct lb_findings *findings,
                      const char *folder)
{
    write_csv(profile, lb_path(folder, "profile.csv"));
    write_page(profile, findings, folder);
}

static void print_row(struct row row, bool titles)
{
    for (size_t c = 0; c < COLUMNS; c++)
        printf("%8s", titles ? row.cells[c].title : row.cells[c].text);
    putchar('\n');
}

static void print_step(struct lb_next_step step)
{
    printf("%s\n", step.purpose);
    if (*step.command)
        printf("  %s\n", step.command);
}

void lb_print_profile(const struct lb_profile *profile, const struct lb_findings *findings,
                      const char *folder)
{
    printf("\n%s\n%s\n\n", findings->summary, findings->verdict);
    print_row(row_of(profile, &profile->families.at[0]), true);
    for (size_t i = 0; i < LB_MIN(profile->families.count, MOST_PRINTED); i++) {
        print_row(row_of(profile, &profile->families.at[i]), false);
        printf("%10s%s\n", "", lb_short_site_text(profile->families.at[i].site));
    }
    if (profile->families.count > MOST_PRINTED)
        printf("The files have %zu more.\n", profile->families.count - MOST_PRINTED);
    putchar('\n');
    for (size_t i = 0; i < profile->notes.count; i++)
        printf("%s\n", profile->notes.at[i]);
    printf("Profile: %s and profile.csv\n\n", lb_path(folder, "index.html"));
    print_step(findings->race);
    print_step(findings->run);
}
