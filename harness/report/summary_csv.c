#include <math.h>

#include "report/outputs.h"
#include "results/write.h"

static const char header[] =
    "host,label,lock,workload,threads,read_pct,readers,writers,hold_ns,think_ns,pin,cpus,"
    "kind,status,verdict,starved,baseline,"
    "rounds,ops_per_sec,ops_per_sec_low,ops_per_sec_high,ratio,ratio_low,ratio_high,"
    "reads_per_sec,writes_per_sec,fairness,cpus_busy,ops_per_cpu_second,"
    "read_p50_ns,read_p99_ns,read_p999_ns,read_max_ns,"
    "write_p50_ns,write_p99_ns,write_p999_ns,write_max_ns,delivered_pct,work,note\n";

static void write_texts(FILE *stream, const char *const texts[], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        lb_write_text(stream, texts[i]);
        fputc(',', stream);
    }
}

/* To `digits` significant digits, though never fewer than the whole part has. */
static void write_numbers(FILE *stream, const double numbers[], size_t count, double digits)
{
    for (size_t i = 0; i < count; i++) {
        const double scale = numbers[i] > 0 ? pow(10, digits - ceil(log10(numbers[i]))) : 1;
        lb_write_number(stream, scale > 1 ? round(numbers[i] * scale) / scale : round(numbers[i]));
        fputc(',', stream);
    }
}

static void write_cell(FILE *stream, const struct lb_summary *summary, const struct lb_group *group,
                       const struct lb_cell *cell)
{
    static const char *const starved[2][2] = {{"", "writers"}, {"readers", "both"}};
    const struct lb_scenario *scenario = &group->scenario;
    const char *const whose[] = {scenario->host, scenario->label, cell->lock, scenario->workload};
    const double settings[] = {scenario->threads, scenario->read_pct, scenario->readers,
                               scenario->writers, scenario->hold_ns,  scenario->think_ns};
    const char *const words[] = {scenario->pin,
                                 scenario->cpus,
                                 lb_kind_names[cell->kind],
                                 lb_status_names[cell->status],
                                 lb_verdict_names[cell->verdict],
                                 starved[cell->starved[LB_READ]][cell->starved[LB_WRITE]],
                                 isnan(cell->ratio.value) ? "" : summary->baseline};
    const double estimates[] = {(double)cell->rate.count, cell->rate.value,  cell->rate.low,
                                cell->rate.high,          cell->ratio.value, cell->ratio.low,
                                cell->ratio.high};
    write_texts(stream, whose, LB_COUNT(whose));
    write_numbers(stream, settings, LB_COUNT(settings), 14);
    write_texts(stream, words, LB_COUNT(words));
    write_numbers(stream, estimates, LB_COUNT(estimates), 6);
    write_numbers(stream, cell->metric, LB_METRICS, 6);
    write_texts(stream, &lb_work_names[scenario->work], 1);
    lb_write_text(stream, cell->note);
    fputc('\n', stream);
}

void lb_write_summary_csv(const struct lb_summary *summary, const char *path)
{
    const struct lb_output output = lb_output_open(path);
    fputs(header, output.stream);
    for (size_t g = 0; g < summary->groups.count; g++)
        for (size_t i = 0; i < summary->groups.at[g].cells.count; i++)
            write_cell(output.stream, summary, &summary->groups.at[g],
                       &summary->groups.at[g].cells.at[i]);
    lb_output_close(output);
}
