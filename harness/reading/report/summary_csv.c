#include "reading/report/summary_csv.h"

#include <math.h>

#include "base/file.h"
#include "reading/report/csv_line.h"
#include "reading/stats/figure.h"

static void write_line(struct lb_csv_line line, const struct lb_summary *summary,
                       const struct lb_scenario_summary *scenario, const struct lb_result *result)
{
    const struct lb_scenario_key *key = &scenario->key;
    static const char *const starved[2][2] = {{"", "writers"}, {"readers", "both"}};
    lb_text_field(&line, "host", key->host);
    lb_text_field(&line, "label", key->label);
    lb_text_field(&line, "lock", result->lock);
    lb_text_field(&line, "workload", key->workload);
    lb_exact_field(&line, "threads", key->threads);
    lb_exact_field(&line, "read_pct", key->read_pct);
    lb_exact_field(&line, "readers", key->readers);
    lb_exact_field(&line, "writers", key->writers);
    lb_exact_field(&line, "hold_ns", key->hold_ns);
    lb_exact_field(&line, "think_ns", key->think_ns);
    lb_text_field(&line, "pin", key->pin);
    lb_text_field(&line, "cpus", key->cpus);
    lb_text_field(&line, "kind", lb_kind_names[result->kind]);
    lb_text_field(&line, "status", lb_status_names[result->status]);
    lb_text_field(&line, "verdict", lb_verdict_names[result->standing.verdict]);
    lb_text_field(&line, "starved", starved[result->starved[LB_READ]][result->starved[LB_WRITE]]);
    lb_text_field(&line, "baseline", isnan(result->ratio.value) ? "" : scenario->baseline);
    lb_exact_field(&line, "rounds", (double)result->rate.count);
    const struct lb_estimate filed = lb_as_filed(key, result->rate);
    lb_rounded_field(&line, "ops_per_sec", filed.value);
    lb_rounded_field(&line, "ops_per_sec_low", filed.low);
    lb_rounded_field(&line, "ops_per_sec_high", filed.high);
    lb_rounded_field(&line, "ratio", result->ratio.value);
    lb_rounded_field(&line, "ratio_low", result->ratio.low);
    lb_rounded_field(&line, "ratio_high", result->ratio.high);
    for (enum lb_metric metric = 0; metric < LB_METRICS; metric++)
        if (lb_metrics[metric].column)
            lb_rounded_field(&line, lb_metrics[metric].column, result->metric[metric]);
    lb_text_field(&line, "work", lb_work_names[key->work]);
    lb_rounded_field(&line, "behind_pct", result->standing.behind_pct);
    lb_exact_field(&line, "margin_pct", summary->margin_pct);
    lb_text_field(&line, "command", key->command);
    lb_text_field(&line, "metric", key->metric);
    lb_text_field(&line, "better", lb_better_names[key->better]);
    lb_text_field(&line, "load", key->load);
    lb_text_field(&line, "note", result->note);
    fputc('\n', line.stream);
}

void lb_write_summary_csv(const struct lb_summary *summary, const char *path)
{
    const struct lb_output output = lb_output_open(path);
    write_line((struct lb_csv_line){.stream = output.stream, .is_header = true}, summary,
               &(struct lb_scenario_summary){0}, &(struct lb_result){0});
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        for (size_t i = 0; i < scenario->results.count; i++)
            write_line((struct lb_csv_line){.stream = output.stream}, summary, scenario,
                       &scenario->results.at[i]);
    }
    lb_output_close(output);
}
