#include "reading/report/opening.h"

#include <ctype.h>
#include <math.h>

#include "base/wording.h"
#include "reading/report/html.h"

enum { MOST_LOADS_NAMED = 10 };

static lb_advice_list advice_for(lb_advice_list advice, const char *lock)
{
    lb_advice_list own = {0};
    for (size_t i = 0; i < advice.count; i++)
        if (advice.at[i].choice && lb_equal(advice.at[i].choice, lock))
            LB_PUSH(own, advice.at[i]);
    return own;
}

/* "Read-mostly (90% reads and up)" becomes "read-mostly". The table has it in full. */
static const char *short_name(const struct lb_load *load)
{
    char *name = lb_copy(load->name, strcspn(load->name, "("));
    *name = (char)tolower((unsigned char)*name);
    return lb_trim(name);
}

/* "one thread, read-mostly (counter); write-heavy (map)" */
static const char *loads_of(lb_advice_list own, size_t all)
{
    if (own.count > MOST_LOADS_NAMED)
        return lb_format("%zu of the %zu in the table below", own.count, all);
    lb_strings settings = {0};
    lb_strings names = {0};
    for (const struct lb_advice *advice = own.at; advice < own.at + own.count; advice++) {
        LB_PUSH(names, short_name(&advice->load));
        if (advice + 1 < own.at + own.count && advice[1].load.setting == advice->load.setting)
            continue;
        LB_PUSH(settings, lb_format("%s <span class=\"setting\">(%s)</span>", lb_join(names, ", "),
                                    lb_html(advice->load.setting)));
        names = (lb_strings){0};
    }
    return lb_join(settings, "; ");
}

static const char *gain_of(const char *lock, lb_advice_list own, const char *baseline)
{
    double least = NAN;
    double most = NAN;
    for (size_t i = 0; i < own.count; i++) {
        least = fmin(least, own.at[i].ratio);
        most = fmax(most, own.at[i].ratio);
    }
    if (lb_equal(lock, baseline))
        return "It is the baseline.";
    if (isnan(least))
        return lb_format("It was not compared with %s.", lb_html(baseline));
    return lb_format("There it runs at %s the speed of %s.",
                     own.count == 1
                         ? own.at[0].gain
                         : lb_format("%s to %s", lb_ratio_text(least), lb_ratio_text(most)),
                     lb_html(baseline));
}

static const char *risk_of(lb_advice_list own)
{
    double behind_pct = 0;
    size_t undecided = 0;
    for (size_t i = 0; i < own.count; i++) {
        if (own.at[i].verdict == LB_UNRANKED)
            return "It was not always raced against a rival.";
        if (isnan(own.at[i].behind_pct))
            return "There were too few rounds to tell how far behind the best it may be.";
        behind_pct = fmax(behind_pct, own.at[i].behind_pct);
        undecided += own.at[i].verdict == LB_UNDECIDED;
    }
    if (behind_pct == 0)
        return "No lock beats it.";
    return lb_format("It may be up to %s behind the best%s.", lb_behind_text(behind_pct),
                     undecided ? lb_format(", with %s undecided", lb_counted(undecided, "load"))
                               : "");
}

static const char *price_of(lb_advice_list own)
{
    lb_strings prices = {0};
    for (const struct lb_advice *advice = own.at; advice < own.at + own.count; advice++)
        if (!lb_equal(advice->price, LB_NO_PRICE))
            lb_add_once(&prices, own.count == 1 ? advice->price
                                                : lb_format("%s (%s)", advice->price,
                                                            short_name(&advice->load)));
    return prices.count ? lb_join(prices, "; ") : LB_NO_PRICE;
}

void lb_write_opening(FILE *page, const struct lb_summary *summary, lb_advice_list advice)
{
    lb_strings choices = {0};
    for (size_t i = 0; i < advice.count; i++)
        if (advice.at[i].choice)
            lb_add_once(&choices, advice.at[i].choice);
    fputs("<div id=\"opening\">\n", page);
    for (size_t i = 0; i < choices.count; i++) {
        const lb_advice_list own = advice_for(advice, choices.at[i]);
        fprintf(page, "<p>Use <b>%s</b> for %s: %s. %s %s Its price: %s.</p>\n",
                lb_html(choices.at[i]), own.count == 1 ? "this load" : "these loads",
                loads_of(own, advice.count), gain_of(choices.at[i], own, summary->baseline),
                risk_of(own), lb_html(price_of(own)));
        if (own.count == 1 && *own.at[0].command)
            fprintf(page, "<pre>%s</pre>\n", lb_html(own.at[0].command));
    }
    fprintf(page, "%s</div>\n", choices.count ? "" : "<p>No drop-in lock has a result.</p>\n");
}
