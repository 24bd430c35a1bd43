#include "reading/report/opening.h"

#include "base/wording.h"
#include "reading/report/html.h"
#include "reading/stats/stalls.h"

enum { MOST_EXCEPTIONS = 8, MOST_RACES = 20 };

static void write_choice(FILE *page, const struct lb_advice *advice)
{
    if (advice->is_kept)
        fprintf(page, "keep what you have, <b>%s</b>: %s.", lb_html(advice->choice),
                advice->why_kept);
    else if (lb_equal(advice->choice, advice->baseline) || lb_equal(advice->gain, "-"))
        fprintf(page, "use <b>%s</b>.", lb_html(advice->choice));
    else
        fprintf(page, "use <b>%s</b>. It runs at %s the speed of %s%s.", lb_html(advice->choice),
                advice->gain, lb_html(advice->baseline),
                advice->lineup.scenarios.count > 1 ? ", on average" : "");
}

static void write_facts(FILE *page, const struct lb_advice *advice, const char *worst_case)
{
    fputs("</p>\n<ul>\n", page);
    if (worst_case)
        fprintf(page, "<li>Its worst case: %s.\n", lb_html(worst_case));
    fprintf(page, "<li>Its price: %s.\n<li>How sure: %s.\n", lb_html(advice->price),
            lb_html(advice->certainty));
    fputs("</ul>\n", page);
    if (advice->lineup.omitted.count)
        fprintf(page,
                "<details class=\"quiet\"><summary>What was left out</summary>%s.</details>\n",
                lb_html(lb_join(advice->lineup.omitted, "; ")));
    if (*advice->command)
        fprintf(page, "<pre>%s</pre>\n", lb_html(advice->command));
}

static void write_exceptions(FILE *page, const struct lb_overview *overview)
{
    if (!overview->exceptions.count) {
        fputs("<p>No other lock is clearly better for any load that was measured.</p>\n", page);
        return;
    }
    const char *against = lb_format("Against %s", lb_html(overview->advice.choice));
    fprintf(page,
            "<p>If you know your load, another lock is clearly better for these:</p>\n"
            "<table id=\"exceptions\" class=\"advice\">\n"
            "<thead><tr><th>Load<th>Use<th>%s<th>Its price</thead>\n<tbody>\n",
            against);
    for (size_t i = 0; i < LB_MIN(overview->exceptions.count, MOST_EXCEPTIONS); i++) {
        const struct lb_advice *advice = overview->exceptions.at[i].advice;
        fprintf(page,
                "<tr><td>%s<div class=\"quiet typed\">%s</div>"
                "<td class=\"choice\" data-title=\"Use\">%s<td data-title=\"%s\">%s"
                "<td data-title=\"Price\">%s\n",
                advice->load.name, lb_html(advice->load.context), lb_html(advice->choice), against,
                lb_ratio_with_interval(overview->exceptions.at[i].gain), lb_html(advice->price));
    }
    fputs("</tbody></table>\n", page);
    if (overview->exceptions.count > MOST_EXCEPTIONS)
        fprintf(page, "<p class=\"quiet\">The table below has %s with smaller gains.</p>\n",
                lb_counted(overview->exceptions.count - MOST_EXCEPTIONS, "more load"));
}

static void write_loops(FILE *page, const struct lb_overview *overview)
{
    const struct lb_advice *advice = &overview->advice;
    if (overview->loads > 1)
        fputs("<p>If your load is unknown, ", page);
    else
        fprintf(page, "<p>%s, <span class=\"context typed\">%s</span>: ", advice->load.name,
                lb_html(advice->load.context));
    write_choice(page, advice);
    write_facts(page, advice, advice->load.scenarios.count > 1 ? overview->worst_case : NULL);
    if (overview->loads > 1)
        write_exceptions(page, overview);
}

/* Names the first few loads that gain from restructuring. The table of all loads has the rest. */
static void write_restructuring(FILE *page, lb_advice_list advice)
{
    size_t count = 0;
    for (size_t i = 0; i < advice.count; i++) {
        const struct lb_advice *own = &advice.at[i];
        if (!own->restructuring.lock || ++count > MOST_EXCEPTIONS)
            continue;
        if (count == 1)
            fputs("<p>If you can restructure your program:</p>\n<ul id=\"restructuring\">\n", page);
        fprintf(page, "<li>%s, <span class=\"typed\">%s</span>: %s.\n", own->load.name,
                lb_html(own->load.context), lb_html(lb_restructuring_text(own)));
    }
    if (count)
        fputs("</ul>\n", page);
}

static void write_stalls(FILE *page, lb_stall_findings findings)
{
    for (size_t i = 0; i < findings.count; i++) {
        fprintf(page,
                "<p>Behind a stalled reader (<span class=\"typed\">%s</span>):</p>\n<ul "
                "class=\"stall\">\n",
                lb_html(findings.at[i].title));
        for (enum lb_stall_effect effect = LB_STALL_EFFECTS; effect-- > 0;)
            if (findings.at[i].locks[effect].count)
                fprintf(page, "<li><b>%s</b>: %s\n", lb_stall_effect_names[effect],
                        lb_html(lb_join(findings.at[i].locks[effect], ", ")));
        fputs("</ul>\n", page);
    }
}

void lb_write_opening(FILE *page, const struct lb_summary *summary,
                      const struct lb_overview *overview, lb_advice_list advice)
{
    fputs("<div id=\"opening\">\n", page);
    if (overview->advice.choice)
        write_loops(page, overview);
    size_t races = 0;
    for (size_t i = 0; i < advice.count; i++) {
        const struct lb_advice *own = &advice.at[i];
        if (!own->choice || !lb_is_race(&own->load.scenarios.at[0]->key) || ++races > MOST_RACES)
            continue;
        fprintf(page,
                "<p>For <span class=\"context typed\">%s</span>: ", lb_html(own->load.context));
        write_choice(page, own);
        write_facts(page, own, NULL);
    }
    if (!races && !overview->advice.choice && advice.count)
        fputs("<p>No drop-in lock has a result.</p>\n", page);
    write_restructuring(page, advice);
    write_stalls(page, lb_find_stalls(summary));
    fputs("</div>\n", page);
}
