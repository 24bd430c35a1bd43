#include "reading/report/gallery.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/message.h"
#include "base/wording.h"
#include "reading/report/html.h"

enum { WIDE_FIGURE = 860 };

static const char *const notes[LB_SECTIONS] = {
    [LB_PROGRAMS] = "Each run is the whole program. Medians, with 95% intervals.",
    [LB_LOCK_FREE] = "Only the best locks are drop-in. The rest need the program rewritten.",
    [LB_WINNERS] = "A winner is named only if the data separate it.",
    [LB_STARVATION] = "Each thread only reads or only writes.",
    [LB_LATENCY] =
        "The time to get the lock. A long stall is one sample, except for a feed's writer.",
    [LB_SIDE_BY_SIDE] = "The same scenario by pin policy, host or label.",
    [LB_MICRO] = "From Google Benchmark.",
};

static void write_json(FILE *page, const char *attribute, json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    if (!text)
        lb_out_of_memory();
    /* In single quotes, JSON's many double ones need no escape. */
    fprintf(page, " %s='", attribute);
    for (const char *c = text; *c; c++) {
        if (strchr("'&<", *c))
            fprintf(page, "&#%d;", *c);
        else
            fputc(*c, page);
    }
    fputc('\'', page);
    free(text);
    json_decref(value);
}

static json_t *describe(const struct lb_figure *figure)
{
    json_t *locks = json_array();
    for (size_t i = 0; i < figure->locks.count; i++)
        lb_json_append(locks, json_integer(figure->locks.at[i]));
    json_t *spots = json_array();
    for (size_t i = 0; i < figure->spots.count; i++) {
        const struct lb_spot *spot = &figure->spots.at[i];
        lb_json_append(spots,
                       json_pack("[iiiiIo]", (int)lround(spot->x), (int)lround(spot->y),
                                 (int)lround(spot->half_width), (int)lround(spot->half_height),
                                 (json_int_t)spot->lock, lb_json_string(spot->text)));
    }
    return json_pack("{sososi}", "locks", locks, "spots", spots, "passes", (int)figure->passes);
}

/* As an image, so that nothing in a figure can run or clash with the page. */
static void write_image(FILE *page, const char *folder, const struct lb_figure *figure)
{
    const char *path = lb_path(folder, lb_format("%s.svg", figure->name));
    size_t length;
    char *svg = lb_read_file(path, &length);
    if (!svg)
        lb_die(LB_EXIT_FAILED, "cannot read '%s': %s", path, strerror(errno));
    fprintf(page, "<img width=\"%zu\" height=\"%zu\" alt=\"%s: %s\"%s", figure->width,
            figure->height, lb_html(figure->heading), lb_html(figure->subheading),
            figure->is_fuller ? " hidden" : "");
    write_json(page, "data-parts", describe(figure));
    fputs(" src=\"data:image/svg+xml;base64,", page);
    lb_write_base64(page, svg, length);
    fputs("\">\n", page);
    lb_pool_free(svg);
}

static void write_figure(FILE *page, const struct lb_gallery *gallery,
                         const struct lb_figure *figure)
{
    const struct lb_figure *next = figure + 1;
    fprintf(page,
            "<figure id=\"%s\"%s data-workload=\"%s\" data-threads=\"%s\" data-measure=\"%s\">\n"
            "<div class=\"frame\" tabindex=\"0\">",
            figure->name, figure->width > WIDE_FIGURE ? " class=\"wide\"" : "",
            lb_html(figure->topic.workload), lb_html(figure->topic.threads),
            lb_html(figure->topic.measure));
    write_image(page, gallery->folder, figure);
    if (next < gallery->figures.at + gallery->figures.count && next->is_fuller && next->drawn)
        write_image(page, gallery->folder, next);
    fprintf(page, "</div><figcaption class=\"quiet\">%s Drawn by %s.gp.</figcaption></figure>\n",
            notes[figure->section] ? notes[figure->section] : "", figure->name);
}

typedef LB_LIST(const struct lb_figure *) figures;

static figures figures_in(const struct lb_gallery *gallery, enum lb_section first,
                          enum lb_section end)
{
    figures found = {0};
    for (enum lb_section section = first; section < end; section++)
        for (size_t i = 0; i < gallery->figures.count; i++) {
            const struct lb_figure *figure = &gallery->figures.at[i];
            if (figure->section == section && figure->drawn && !figure->is_fuller)
                LB_PUSH(found, figure);
        }
    return found;
}

/* A page with no script has a fold for each measure. The script puts menus in their place. */
static void write_choices(FILE *page, const struct lb_gallery *gallery, bool is_alone)
{
    const figures rest = figures_in(gallery, LB_THROUGHPUT, LB_SECTIONS);
    lb_strings measures = {0};
    for (size_t i = 0; i < rest.count; i++)
        lb_add_once(&measures, rest.at[i]->topic.measure);
    if (!rest.count)
        return;
    fputs("<section id=\"explore\">\n<h2>Explore</h2>\n", page);
    for (size_t m = 0; m < measures.count; m++) {
        fprintf(page, "<details%s><summary>%s</summary><div class=\"figures\">\n",
                is_alone && m == 0 ? " open" : "", lb_html(measures.at[m]));
        for (size_t i = 0; i < rest.count; i++)
            if (lb_equal(rest.at[i]->topic.measure, measures.at[m]))
                write_figure(page, gallery, rest.at[i]);
        fputs("</div></details>\n", page);
    }
    fputs("</section>\n", page);
}

void lb_write_gallery(FILE *page, const struct lb_gallery *gallery)
{
    json_t *locks = json_array();
    for (size_t i = 0; i < gallery->locks.count; i++)
        lb_json_append(locks, lb_json_string(gallery->locks.at[i]));
    fputs("<div id=\"gallery\"", page);
    write_json(page, "data-locks", locks);
    fputs(">\n<div class=\"figures\">\n", page);
    const figures opening = figures_in(gallery, 0, LB_THROUGHPUT);
    for (size_t i = 0; i < opening.count; i++)
        write_figure(page, gallery, opening.at[i]);
    fputs("</div>\n", page);
    write_choices(page, gallery, !opening.count);
    fprintf(page, "</div>\n<script>\n%s</script>\n", lb_plot_file("gallery.js"));
    size_t undrawn = 0;
    for (size_t i = 0; i < gallery->figures.count; i++)
        undrawn += !gallery->figures.at[i].drawn;
    if (undrawn)
        fprintf(page, "<p>gnuplot is missing or failed, so this page lacks %s.</p>\n",
                lb_counted(undrawn, "figure"));
    if (gallery->left_out)
        fprintf(page, "<p class=\"quiet\">Left out to keep the page small: %s.</p>\n",
                lb_counted(gallery->left_out, "similar figure"));
}
