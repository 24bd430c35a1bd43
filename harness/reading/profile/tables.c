#include "reading/profile/tables.h"

#include <math.h>

#include "base/file.h"
#include "reading/profile/gain.h"
#include "reading/profile/stacks.h"
#include "reading/report/csv_line.h"

static void write_lock(struct lb_csv_line *line, const struct lb_finding *finding)
{
    lb_text_field(line, "kind", lb_kind_name_of(finding->family));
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
    lb_text_field(&line, "waiting",
                  profile->periods.count ? lb_waiting_names[finding->waiting] : "");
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

static void write_wait(struct lb_csv_line line, const struct lb_profile *profile,
                       const struct lb_finding *finding, struct lb_party waiter, size_t number)
{
    const struct lb_family *family = finding->family;
    const lb_numbers holder =
        finding->holders.count ? finding->holders.at[0].stack : (lb_numbers){0};
    lb_text_field(&line, "kind", lb_kind_name_of(family));
    lb_text_field(&line, "site", lb_site_text(lb_names_of(profile, waiter.stack)));
    lb_exact_field(&line, "threads", waiter.threads);
    lb_rounded_field(&line, "wait_seconds",
                     waiter.seconds * family->wait_seconds / family->lost_seconds);
    lb_text_field(&line, "holder", holder.count ? lb_site_text(lb_names_of(profile, holder)) : "");
    lb_text_field(&line, "waiting", lb_waiting_names[finding->waiting]);
    lb_text_field(&line, "evidence", lb_evidence_names[family->meaning.evidence]);
    lb_text_field(&line, "name", family->meaning.name);
    lb_exact_field(&line, "family", (double)number);
    lb_exact_field(&line, "samples", round(waiter.calls));
    lb_text_field(&line, "process", family->process);
    fputc('\n', line.stream);
}

static void write_waits(const struct lb_findings *findings, const struct lb_finding *blank,
                        const char *path)
{
    const struct lb_output output = lb_output_open(path);
    write_wait((struct lb_csv_line){.stream = output.stream, .is_header = true}, findings->profile,
               blank, (struct lb_party){0}, 0);
    for (size_t f = 0; f < findings->waits.count; f++) {
        const struct lb_finding *finding = &findings->waits.at[f];
        for (size_t i = 0; i < finding->waiters.count; i++)
            write_wait((struct lb_csv_line){.stream = output.stream}, findings->profile, finding,
                       finding->waiters.at[i], f + 1);
    }
    lb_output_close(output);
}

void lb_write_profile_tables(const struct lb_findings *findings, const char *folder)
{
    const struct lb_profile *profile = findings->profile;
    static const struct lb_family nothing = {.meaning.name = "", .process = ""};
    const struct lb_finding blank = {.family = &nothing}; /* for the headers */
    const struct lb_output families = lb_output_open(lb_path(folder, "profile.csv"));
    const struct lb_output blame = lb_output_open(lb_path(folder, "blame.csv"));
    write_family((struct lb_csv_line){.stream = families.stream, .is_header = true}, profile,
                 &blank);
    write_holder((struct lb_csv_line){.stream = blame.stream, .is_header = true}, profile, &blank,
                 (struct lb_party){0});
    for (size_t f = 0; f < findings->families.count; f++) {
        const struct lb_finding *finding = &findings->families.at[f];
        write_family((struct lb_csv_line){.stream = families.stream}, profile, finding);
        for (size_t i = 0; i < finding->holders.count; i++)
            write_holder((struct lb_csv_line){.stream = blame.stream}, profile, finding,
                         finding->holders.at[i]);
    }
    lb_output_close(families);
    lb_output_close(blame);
    if (profile->is_watched)
        write_waits(findings, &blank, lb_path(folder, "waits.csv"));
}
