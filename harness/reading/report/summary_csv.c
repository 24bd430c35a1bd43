#include "reading/report/summary_csv.h"

#include <math.h>

#include "base/file.h"
#include "format/write.h"

/*
 * One function writes both the header and the results, so that each column is named by its
 * value.
 */
struct line {
    FILE *stream;
    bool is_header, is_begun;
};

/* Starts a field, and returns whether it is to hold the value. */
static bool begin_field(struct line *line, const char *column)
{
    if (line->is_begun)
        fputc(',', line->stream);
    line->is_begun = true;
    if (line->is_header)
        fputs(column, line->stream);
    return !line->is_header;
}

static void text(struct line *line, const char *column, const char *value)
{
    if (begin_field(line, column))
        lb_write_text(line->stream, value);
}

static void exact(struct line *line, const char *column, double value)
{
    if (begin_field(line, column))
        lb_write_number(line->stream, value);
}

/* To six significant digits, though never fewer than the whole part has. */
static void rounded(struct line *line, const char *column, double value)
{
    const double scale = value > 0 ? pow(10, 6 - ceil(log10(value))) : 1;
    exact(line, column, scale > 1 ? round(value * scale) / scale : round(value));
}

static void write_line(struct line line, const struct lb_summary *summary,
                       const struct lb_scenario_key *key, const struct lb_result *result)
{
    static const char *const starved[2][2] = {{"", "writers"}, {"readers", "both"}};
    text(&line, "host", key->host);
    text(&line, "label", key->label);
    text(&line, "lock", result->lock);
    text(&line, "workload", key->workload);
    exact(&line, "threads", key->threads);
    exact(&line, "read_pct", key->read_pct);
    exact(&line, "readers", key->readers);
    exact(&line, "writers", key->writers);
    exact(&line, "hold_ns", key->hold_ns);
    exact(&line, "think_ns", key->think_ns);
    text(&line, "pin", key->pin);
    text(&line, "cpus", key->cpus);
    text(&line, "kind", lb_kind_names[result->kind]);
    text(&line, "status", lb_status_names[result->status]);
    text(&line, "verdict", lb_verdict_names[result->standing.verdict]);
    text(&line, "starved", starved[result->starved[LB_READ]][result->starved[LB_WRITE]]);
    text(&line, "baseline", isnan(result->ratio.value) ? "" : summary->baseline);
    exact(&line, "rounds", (double)result->rate.count);
    rounded(&line, "ops_per_sec", result->rate.value);
    rounded(&line, "ops_per_sec_low", result->rate.low);
    rounded(&line, "ops_per_sec_high", result->rate.high);
    rounded(&line, "ratio", result->ratio.value);
    rounded(&line, "ratio_low", result->ratio.low);
    rounded(&line, "ratio_high", result->ratio.high);
    for (enum lb_metric metric = 0; metric < LB_METRICS; metric++)
        if (lb_metrics[metric].column)
            rounded(&line, lb_metrics[metric].column, result->metric[metric]);
    text(&line, "work", lb_work_names[key->work]);
    rounded(&line, "behind_pct", result->standing.behind_pct);
    exact(&line, "margin_pct", summary->margin_pct);
    text(&line, "note", result->note);
    fputc('\n', line.stream);
}

void lb_write_summary_csv(const struct lb_summary *summary, const char *path)
{
    const struct lb_output output = lb_output_open(path);
    write_line((struct line){.stream = output.stream, .is_header = true}, summary,
               &(struct lb_scenario_key){0}, &(struct lb_result){0});
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        for (size_t i = 0; i < scenario->results.count; i++)
            write_line((struct line){.stream = output.stream}, summary, &scenario->key,
                       &scenario->results.at[i]);
    }
    lb_output_close(output);
}
