#include "reading/report/page.h"

#include <math.h>

#include "base/wording.h"
#include "format/machine_file.h"
#include "reading/report/gallery.h"
#include "reading/report/html.h"
#include "reading/report/opening.h"
#include "reading/report/table.h"
#include "reading/stats/figure.h"

enum { MOST_TABLE_ROWS = 5000, MOST_ANSWERS = 200 };

static void write_scope(FILE *page, const struct lb_summary *summary)
{
    lb_strings hosts = {0};
    lb_strings labels = {0};
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_key *key = &summary->scenarios.at[s].key;
        lb_add_once(&hosts, key->host);
        if (*key->label)
            lb_add_once(&labels, key->label);
    }
    if (summary->trials)
        fprintf(page, "<p class=\"quiet typed\">%s in %s, %s on the machine%s '%s'.%s%s</p>\n",
                lb_counted(summary->locks.count, "lock"),
                lb_counted(summary->scenarios.count, "scenario"),
                lb_counted(summary->trials, "trial"), hosts.count > 1 ? "s" : "",
                lb_html(lb_join(hosts, "', '")), labels.count ? " Label: " : "",
                lb_html(lb_join(labels, "; ")));
    lb_write_list(page, "warnings", summary->warnings);
}

static const char *titled(const char *title, const char *text)
{
    return *text ? lb_format("<div class=\"quiet\">%s: %s</div>", title, lb_html(text)) : "";
}

static void write_advice(FILE *page, const char *against, const struct lb_advice *advice)
{
    fprintf(page, "<tr><td title=\"%s\">%s<td class=\"choice\" data-title=\"Use\">%s",
            lb_counted(advice->load.scenarios.count, "scenario"), advice->load.name,
            advice->choice ? lb_html(advice->choice) : "no answer");
    fprintf(page, "<td data-title=\"%s\">%s<td data-title=\"How sure\">%s", against, advice->gain,
            lb_html(advice->certainty));
    fprintf(page, "<td data-title=\"Price\">%s%s<td data-title=\"Or\">%s%s%s\n",
            lb_html(advice->price), titled("Others", advice->other_prices),
            *advice->alternatives ? lb_html(advice->alternatives) : "-",
            titled("Left out", lb_join(advice->lineup.omitted, "; ")),
            titled("If you can restructure", lb_restructuring_text(advice)));
    if (*advice->command)
        fprintf(page, "<tr><td colspan=\"6\"><pre>%s</pre>\n", lb_html(advice->command));
}

/* "pthread", or "pthread, or in a race native". */
static const char *baselines_of(const struct lb_summary *summary)
{
    lb_strings baselines = {0};
    for (size_t s = 0; s < summary->scenarios.count; s++)
        lb_add_once(&baselines, summary->scenarios.at[s].baseline);
    return baselines.count == 1
               ? lb_html(baselines.at[0])
               : lb_format("%s, or in a race " LB_NATIVE, lb_html(summary->baseline));
}

static void write_answer(FILE *page, const struct lb_summary *summary, lb_advice_list advice)
{
    const char *against = lb_format("Against %s", baselines_of(summary));
    fprintf(page,
            "<details><summary>Load by load, with alternatives</summary>\n<table "
            "id=\"answer\" class=\"advice\">\n<thead><tr><th>Load<th>Use<th>%s (95%% interval)"
            "<th>How sure<th>Price under this load<th>Alternatives</thead>\n<tbody>\n",
            against);
    for (size_t i = 0; i < LB_MIN(advice.count, MOST_ANSWERS); i++) {
        if (i == 0 || advice.at[i].load.context != advice.at[i - 1].load.context)
            fprintf(page, "<tr><th colspan=\"6\">%s\n", lb_html(advice.at[i].load.context));
        write_advice(page, against, &advice.at[i]);
    }
    bool has_roles = false;
    for (size_t s = 0; s < summary->scenarios.count; s++)
        has_roles |= lb_has_roles(&summary->scenarios.at[s].key);
    fprintf(
        page,
        "</tbody></table>\n<p class=\"quiet\">Geometric means over the scenarios of each load, "
        "paired by round. A tie is shown to be within %.15g%% of the best; of tied locks, the one "
        "with the lower price is advised. A change is advised only if a gain is "
        "shown.%s%s%s</p></details>\n",
        summary->margin_pct,
        lb_open_scenarios(summary) ? " For what is undecided, run with --settle." : "",
        has_roles || lb_has_only_races(summary)
            ? ""
            : " Starvation and CPU burnt were not measured: --roles 3:1,1:3 --hold 20us does that.",
        advice.count > MOST_ANSWERS ? " More loads were measured than are shown." : "");
}

static void write_number(FILE *page, double value, const char *text)
{
    fprintf(page, "<td data-value=\"%.6g\">%s", value, isnan(value) ? "-" : text);
}

static bool is_shown(const struct lb_summary *summary, enum lb_metric metric)
{
    for (size_t s = 0; lb_metrics[metric].title && s < summary->scenarios.count; s++)
        if (lb_metric_applies(metric, &summary->scenarios.at[s].key))
            return true;
    return false;
}

/* The metrics that have a column in the table: first the medians, then the maxima. */
static lb_numbers shown_metrics(const struct lb_summary *summary)
{
    lb_numbers shown = {0};
    for (enum lb_metric metric = 0; metric < LB_METRICS; metric++)
        if (is_shown(summary, metric) && !lb_metrics[metric].is_maximum)
            LB_PUSH(shown, metric);
    for (enum lb_metric metric = 0; metric < LB_METRICS; metric++)
        if (is_shown(summary, metric) && lb_metrics[metric].is_maximum)
            LB_PUSH(shown, metric);
    return shown;
}

static void write_result(FILE *page, const char *title, const struct lb_scenario_key *key,
                         const struct lb_result *result, lb_numbers shown)
{
    fprintf(page, "<tr><td>%s<td>%s", title, lb_html(result->lock));
    write_number(page, lb_shown(key, result->rate).value, lb_figure_text(key, result->rate));
    write_number(page, lb_shown(key, result->rate).low, lb_interval_text(key, result->rate));
    write_number(page, result->ratio.value, lb_ratio_with_interval(result->ratio));
    fprintf(page, "<td>%s", lb_verdict_names[result->standing.verdict]);
    write_number(page, result->standing.behind_pct, lb_behind_text(result->standing.behind_pct));
    for (size_t i = 0; i < shown.count; i++) {
        const double value = result->metric[shown.at[i]];
        write_number(page, value, lb_metric_text(shown.at[i], value));
    }
    fprintf(page, "<td>%s\n", lb_html(lb_remarks(result)));
}

static void write_results(FILE *page, const struct lb_summary *summary)
{
    const lb_numbers shown = shown_metrics(summary);
    lb_strings titles =
        lb_split("Scenario, Lock, Ops/s, 95% interval, Ratio, Verdict, Behind at most", ',');
    if (is_shown(summary, LB_CPU_TIME))
        titles.at[2] = "Result"; /* Some are times, or a program's own figures. */
    for (size_t i = 0; i < shown.count; i++)
        LB_PUSH(titles, lb_metrics[shown.at[i]].title);
    LB_PUSH(titles, "Remarks");
    fprintf(page,
            "<details><summary>All results</summary>\n<p class=\"quiet\">Click a heading to sort. "
            "Ratios are to %s."
            "</p>\n<div class=\"scroll\"><table id=\"results\" class=\"results\">\n<thead><tr>",
            baselines_of(summary));
    for (size_t i = 0; i < titles.count; i++)
        fprintf(page, "<th><button>%s</button>", titles.at[i]);
    fputs("</thead>\n<tbody>\n", page);
    size_t s = 0;
    for (size_t rows = 0; s < summary->scenarios.count && rows < MOST_TABLE_ROWS; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        const char *title = lb_html(lb_scenario_title(summary, scenario));
        for (size_t i = 0; i < scenario->results.count; i++, rows++)
            write_result(page, title, &scenario->key, &scenario->results.at[i], shown);
    }
    fputs("</tbody></table></div>\n", page);
    if (s < summary->scenarios.count)
        fprintf(page, "<p>summary.csv has %s more.</p>\n",
                lb_counted(summary->scenarios.count - s, "scenario"));
    fputs("</details>\n", page);
}

static void write_machines(FILE *page, const struct lb_inputs *inputs)
{
    lb_strings tables = {0};
    lb_strings commands = {0};
    for (size_t i = 0; i < inputs->machines.count; i++) {
        const json_t *machine = inputs->machines.at[i];
        lb_strings rows = {0};
        for (const struct lb_machine_fact *fact = lb_machine_facts; fact->key; fact++)
            LB_PUSH(rows, lb_format("<tr><th>%s<td>%s", fact->title,
                                    lb_html(lb_json_text(machine, fact->key))));
        lb_add_once(&tables, lb_join(rows, "\n"));
        lb_add_once(&commands, lb_html(lb_json_text(machine, "reproduce")));
    }
    fputs("<details><summary>The machine, and how to repeat the run</summary>\n", page);
    for (size_t i = 0; i < tables.count; i++)
        fprintf(page, "<table class=\"machine\">\n%s\n</table><br>\n", tables.at[i]);
    if (commands.count)
        fprintf(page, "<pre>%s</pre>\n", lb_join(commands, "\n\n"));
    else
        fputs("<p>Unknown, as is the command: there was no machine.json.</p>\n", page);
    fputs("</details>\n", page);
}

void lb_write_page(const struct lb_summary *summary, lb_advice_list advice,
                   const struct lb_overview *overview, const struct lb_inputs *inputs,
                   const struct lb_gallery *gallery)
{
    const struct lb_output output = lb_begin_page(gallery->folder, "Which lock should I use?");
    lb_write_list(output.stream, "failures", summary->failures);
    if (summary->trials) {
        lb_write_opening(output.stream, summary, overview, advice);
        if (advice.count)
            write_answer(output.stream, summary, advice);
    }
    write_scope(output.stream, summary);
    lb_write_gallery(output.stream, gallery);
    if (summary->trials) {
        write_results(output.stream, summary);
        write_machines(output.stream, inputs);
    }
    lb_end_page(output);
}
