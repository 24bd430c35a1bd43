#include "reading/profile/pictures.h"

#include <math.h>

#include "base/wording.h"
#include "reading/profile/stacks.h"
#include "reading/report/html.h"

enum { COLOURED_LOCKS = 4 };

/* A narrower box could not be pointed at. */
static const double least_share = 0.002;

/* The stacks from `first` to `end` have the same names before `depth`. */
struct branch {
    size_t first, end, depth;
    double seconds;
};

static struct branch next_child(lb_folded stacks, struct branch parent, size_t first)
{
    while (first < parent.end && stacks.at[first].names.count <= parent.depth)
        first++;
    struct branch child = {.first = first, .end = first, .depth = parent.depth + 1};
    while (child.end < parent.end && lb_equal(stacks.at[child.end].names.at[parent.depth],
                                              stacks.at[first].names.at[parent.depth]))
        child.seconds += stacks.at[child.end++].seconds;
    return child;
}

/* The cause of most of a branch's seconds. */
static enum lb_cause cause_in(lb_folded stacks, struct branch branch)
{
    double seconds[LB_CAUSES + 1] = {0};
    enum lb_cause most = LB_CAUSES;
    for (size_t i = branch.first; i < branch.end; i++) {
        const enum lb_cause cause = stacks.at[i].cause;
        seconds[cause] += stacks.at[i].seconds;
        most = seconds[cause] > seconds[most] ? cause : most;
    }
    return most;
}

static void open_box(FILE *page, lb_folded stacks, struct branch box, double parent_seconds,
                     double all_seconds)
{
    const char *name = lb_html(stacks.at[box.first].names.at[box.depth - 1]);
    const enum lb_cause cause = cause_in(stacks, box);
    fprintf(page,
            "<div style=\"width:%.2f%%\"><button class=\"cause%d\" title=\"%s: %s, %s%s%s\">%s"
            "</button>",
            floor(1e4 * box.seconds / parent_seconds) / 100, cause, name,
            lb_time_text(box.seconds * 1e9),
            lb_html(lb_share_text(100 * box.seconds / all_seconds)), cause < LB_CAUSES ? "; " : "",
            cause < LB_CAUSES ? lb_cause_names[cause] : "", name);
}

void lb_draw_flames(FILE *page, lb_folded stacks)
{
    struct branch root = {.end = stacks.count};
    bool has_cause[LB_CAUSES + 1] = {false};
    for (size_t i = 0; i < stacks.count; i++) {
        root.seconds += stacks.at[i].seconds;
        has_cause[stacks.at[i].cause] = true;
    }
    if (!(root.seconds > 0)) {
        fputs("<p>None was seen.</p>\n", page);
        return;
    }
    fputs("<p class=\"legend\">", page);
    for (enum lb_cause cause = 0; cause < LB_CAUSES; cause++)
        if (has_cause[cause])
            fprintf(page, "<span><i class=\"cause%d\"></i>%s</span>", cause, lb_cause_names[cause]);
    fputs("</p>\n<div class=\"flames\">", page);
    LB_LIST(struct branch) open = {0};
    LB_PUSH(open, root);
    for (size_t next = 0; open.count;) {
        const struct branch parent = open.at[open.count - 1];
        const struct branch child = next_child(stacks, parent, next);
        if (child.first == child.end) {
            fputs("</div>", page);
            open.count--;
            next = parent.end;
        } else if (child.seconds >= least_share * root.seconds) {
            open_box(page, stacks, child, parent.seconds, root.seconds);
            LB_PUSH(open, child);
            next = child.first;
        } else {
            next = child.end;
        }
    }
    fputc('\n', page);
}

/* The mean number of threads that lost time in a period, to each coloured lock and to the rest. */
struct bar {
    double threads[COLOURED_LOCKS + 1], all;
};

static struct bar *bars_of(FILE *page, const struct lb_findings *findings, size_t count)
{
    struct bar *bars = LB_NEW(struct bar, count);
    size_t drawn = 0;
    fputs("<p class=\"legend\">", page);
    for (size_t f = 0; f < findings->locks.count; f++) {
        const struct lb_finding *finding = &findings->locks.at[f];
        if (finding->waiting == LB_PARKED || !finding->family->losses.count)
            continue;
        const size_t colour = LB_MIN(drawn, COLOURED_LOCKS);
        if (drawn++ <= COLOURED_LOCKS)
            fprintf(page, "<span><i class=\"lock%zu\"></i>%s</span>", colour,
                    colour < COLOURED_LOCKS ? lb_html(lb_functions_text(finding->site, 2))
                                            : "other locks");
        for (size_t i = 0; i < count; i++) {
            const double threads =
                finding->family->losses.at[i].seconds / lb_period_length(findings->profile, i);
            bars[i].threads[colour] += threads;
            bars[i].all += threads;
        }
    }
    fputs("<span><i class=\"cpus\"></i>CPUs in use</span></p>\n", page);
    return bars;
}

void lb_draw_timeline(FILE *page, const struct lb_findings *findings)
{
    const struct lb_profile *profile = findings->profile;
    size_t count = profile->periods.count;
    /* A sliver of a period at the end has too few ticks. */
    count -= count > 1 && !(lb_period_length(profile, count - 1) > profile->period_seconds / 2);
    const struct bar *bars = bars_of(page, findings, count);
    double *cpus = LB_NEW(double, count);
    double top = 1;
    for (size_t i = 0; i < count; i++) {
        cpus[i] = profile->periods.at[i].cpu_seconds / lb_period_length(profile, i);
        top = fmax(top, ceil(fmax(bars[i].all, cpus[i])));
    }
    fprintf(page, "<p class=\"quiet\">%.0f threads</p><div id=\"timeline\">", top);
    for (size_t i = 0; i < count; i++) {
        fprintf(page, "<div title=\"At %s: %.2f threads losing time, %.2f CPUs in use\">",
                lb_time_text((double)i * profile->period_seconds * 1e9), bars[i].all, cpus[i]);
        for (size_t colour = 0; colour <= COLOURED_LOCKS; colour++)
            if (bars[i].threads[colour] > 0)
                fprintf(page, "<i class=\"lock%zu\" style=\"height:%.1f%%\"></i>", colour,
                        100 * bars[i].threads[colour] / top);
        fprintf(page, "<i class=\"cpus\" style=\"bottom:%.1f%%\"></i></div>", 100 * cpus[i] / top);
    }
    fprintf(page, "</div>\n<p class=\"quiet ends\"><span>0</span><span>%s</span></p>\n",
            lb_time_text(fmin(profile->seconds, (double)count * profile->period_seconds) * 1e9));
}
