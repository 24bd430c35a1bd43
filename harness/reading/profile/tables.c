#include "reading/profile/tables.h"

#include <math.h>

#include "base/file.h"
#include "reading/profile/gain.h"
#include "reading/profile/stacks.h"
#include "reading/report/csv_line.h"

static void write_lock(struct lb_csv_line *line, const struct lb_finding *finding)
{
    lb_text_field(line, "kind", lb_primitive_names[finding->family->primitive]);
    lb_text_field(line, "site", lb_site_text(finding->site));
}

static void write_spread(struct lb_csv_line *line, const char *name, struct lb_spread spread)
{
    lb_exact_field(line, lb_format("%s_mean_ns", name), round(spread.mean));
    lb_exact_field(line, lb_format("%s_p99_ns", name), spread.p99);
}

static void write_family(struct lb_csv_line line, const struct lb_profile *profile,
                         const struct lb_finding *finding)
{
    static const char *const waitings[] = {"contention", "parked", "unfinished"};
    const struct lb_family *family = finding->family;
    const double speed = lb_speed_with(finding->saving);
    write_lock(&line, finding);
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
    lb_exact_field(&line, "retakes", family->retakes);
    lb_exact_field(&line, "still_waiting", family->unfinished_waits);
    lb_text_field(&line, "waiting", profile->periods.count ? waitings[finding->waiting] : "");
    lb_rounded_field(&line, "speedup", isinf(speed) ? NAN : speed);
    lb_text_field(&line, "process", family->process);
    fputc('\n', line.stream);
}

static void write_holder(struct lb_csv_line line, const struct lb_profile *profile,
                         const struct lb_finding *finding, struct lb_party holder)
{
    write_lock(&line, finding);
    lb_text_field(&line, "holder", lb_site_text(lb_names_of(profile, holder.stack)));
    lb_rounded_field(&line, "blamed_seconds", holder.seconds);
    lb_exact_field(&line, "hold_ns", round(holder.hold_ns));
    lb_text_field(&line, "cause", lb_cause_names[holder.cause]);
    fputc('\n', line.stream);
}

void lb_write_profile_tables(const struct lb_findings *findings, const char *folder)
{
    const struct lb_profile *profile = findings->profile;
    const struct lb_finding *first = findings->families.at;
    const struct lb_output families = lb_output_open(lb_path(folder, "profile.csv"));
    const struct lb_output blame = lb_output_open(lb_path(folder, "blame.csv"));
    write_family((struct lb_csv_line){.stream = families.stream, .is_header = true}, profile,
                 first);
    write_holder((struct lb_csv_line){.stream = blame.stream, .is_header = true}, profile, first,
                 (struct lb_party){0});
    for (const struct lb_finding *finding = first; finding < first + findings->families.count;
         finding++) {
        write_family((struct lb_csv_line){.stream = families.stream}, profile, finding);
        for (size_t i = 0; i < finding->holders.count; i++)
            write_holder((struct lb_csv_line){.stream = blame.stream}, profile, finding,
                         finding->holders.at[i]);
    }
    lb_output_close(families);
    lb_output_close(blame);
}
