#include "reading/figures/charts.h"

#include <math.h>

enum { PLOT_WIDTH = 440, PLOT_HEIGHT = 290, AXIS_ROOM = 58 };

/* The axis that carries the values. */
struct scale {
    double divisor, min, max;
    bool logarithmic;
    const char *title;
};

struct lb_estimate *lb_add_series(struct lb_chart *chart, const char *name, size_t style)
{
    const struct lb_series series = {.name = lb_label(name),
                                     .style = style,
                                     .points = LB_NEW(struct lb_estimate, chart->labels.count)};
    for (size_t i = 0; i < chart->labels.count; i++)
        series.points[i] = lb_exactly(NAN);
    LB_PUSH(chart->series, series);
    return series.points;
}

static void choose_unit(struct scale *scale, const struct lb_chart *chart, double typical)
{
    static const char *const multiples[] = {"", "thousand ", "million "};
    static const char *const times[] = {"ns", "\u00b5s", "ms"};
    const bool is_scaled = chart->unit != LB_INDEX && chart->unit != LB_PLAIN;
    const size_t step = is_scaled ? (size_t)(typical >= 1e3) + (typical >= 1e6) : 0;
    lb_strings notes = {0};
    if (chart->unit == LB_INDEX)
        LB_PUSH(notes, "1 = even");
    else if (chart->unit == LB_NANOSECONDS)
        LB_PUSH(notes, times[step]);
    else if (chart->unit != LB_PLAIN)
        LB_PUSH(notes, lb_format("%sops / %s", multiples[step],
                                 chart->unit == LB_PER_CPU ? "CPU-s" : "s"));
    if (scale->logarithmic)
        LB_PUSH(notes, "log scale");
    scale->divisor = pow(1000, (double)step);
    scale->title =
        notes.count ? lb_format("%s (%s)", chart->quantity, lb_join(notes, ", ")) : chart->quantity;
}

/* `headroom` is the share of the axis to keep free beyond the largest value. */
static bool fit_scale(struct scale *scale, const struct lb_chart *chart, double headroom)
{
    double least = NAN; /* of the values above zero */
    double most = NAN;
    for (size_t s = 0; s < chart->series.count; s++) {
        for (size_t i = 0; i < chart->labels.count; i++) {
            const struct lb_estimate point = chart->series.at[s].points[i];
            least = point.value > 0 ? fmin(least, point.value) : least;
            most = fmax(most, fmax(point.value, point.high));
        }
    }
    if (!isfinite(most))
        return false;
    scale->logarithmic = chart->unit != LB_INDEX && most > 50 * least;
    choose_unit(scale, chart, scale->logarithmic ? sqrt(least * most) * 10 : most);
    most = (chart->unit == LB_INDEX || most <= 0 ? 1 : most) / scale->divisor;
    scale->min = scale->logarithmic ? pow(10, floor(log10(least / 1.3 / scale->divisor))) : 0;
    scale->max =
        scale->logarithmic ? most * pow(most / scale->min, headroom) : most * (1 + headroom);
    return true;
}

static void add_block(struct lb_sketch sketch, const struct lb_chart *chart, size_t series,
                      const struct scale *scale, const double *positions, const double *styles)
{
    fprintf(sketch.data.stream, "%s# %s\n", series ? "\n\n" : "", chart->series.at[series].name);
    for (size_t i = 0; i < chart->labels.count; i++) {
        const struct lb_estimate point = chart->series.at[series].points[i];
        const double row[] = {positions[i],
                              point.value / scale->divisor,
                              point.low / scale->divisor,
                              point.high / scale->divisor,
                              styles ? styles[i] : 0,
                              fmax(point.value, point.high) / scale->divisor};
        lb_add_data(sketch, row, LB_COUNT(row) - (styles ? 0 : 2));
    }
}

static bool has_points(const struct lb_chart *chart, size_t series)
{
    for (size_t i = 0; i < chart->labels.count; i++)
        if (!isnan(chart->series.at[series].points[i].value))
            return true;
    return false;
}

static lb_strings series_names(const struct lb_chart *chart)
{
    lb_strings names = {0};
    for (size_t s = 0; s < chart->series.count; s++)
        LB_PUSH(names, lb_format("%s%s", chart->series.at[s].name,
                                 has_points(chart, s) ? "" : " (no data)"));
    return names;
}

/* Blanks each label that would touch the next. It works from the right, to keep the last. */
static lb_strings thinned(lb_strings labels, const double *positions, double pixels_per_unit)
{
    lb_strings kept = {.at = LB_NEW(const char *, labels.count), .count = labels.count};
    double free_until = INFINITY;
    for (size_t i = labels.count; i-- > 0;) {
        const double half = (double)(lb_text_width(labels.at[i]) * LB_CHARACTER + 6) / 2;
        const bool fits = positions[i] * pixels_per_unit + half <= free_until;
        kept.at[i] = fits ? labels.at[i] : "";
        free_until = fits ? positions[i] * pixels_per_unit - half : free_until;
    }
    return kept;
}

void lb_sketch_lines(struct lb_gallery *gallery, const struct lb_chart *chart, const char *x_title,
                     const double *positions, double shade_from)
{
    struct scale scale;
    if (!fit_scale(&scale, chart, 0.05))
        return;
    const size_t count = chart->labels.count;
    const double span = positions[count - 1] - positions[0];
    const lb_strings names = series_names(chart);
    const struct lb_sketch sketch = lb_sketch_begin(
        gallery, chart->figure,
        (struct lb_frame){.width = PLOT_WIDTH,
                          .height = LB_MAX(PLOT_HEIGHT, names.count * (LB_LINE + 7)),
                          .left = 84,
                          .right = lb_width_of(names) + 70,
                          .top = isnan(shade_from) ? 0 : LB_LINE / 2,
                          .bottom = AXIS_ROOM});
    double *styles = LB_NEW(double, names.count);
    for (size_t s = 0; s < names.count; s++) {
        styles[s] = (double)chart->series.at[s].style;
        add_block(sketch, chart, s, &scale, positions, NULL);
    }
    lb_set_texts(sketch, "names", names);
    lb_set_numbers(sketch, "styles", styles, names.count);
    lb_set_numbers(sketch, "ticks", positions, count);
    lb_set_texts(sketch, "tick_labels",
                 thinned(chart->labels, positions, PLOT_WIDTH / (1.1 * span)));
    lb_set_text(sketch, "x_title", x_title);
    lb_set_text(sketch, "y_title", scale.title);
    lb_set_number(sketch, "x_min", positions[0] - span / 20);
    lb_set_number(sketch, "x_max", positions[count - 1] + span / 20);
    lb_set_number(sketch, "y_min", scale.min);
    lb_set_number(sketch, "y_max", scale.max);
    lb_set_number(sketch, "logarithmic", scale.logarithmic);
    lb_set_number(sketch, "shade_from", fmin(shade_from, positions[count - 1] + span));
    lb_sketch_end(sketch, "lines.gp");
}

void lb_sketch_bars(struct lb_gallery *gallery, const struct lb_chart *chart,
                    const size_t *row_styles)
{
    struct scale scale;
    if (!fit_scale(&scale, chart, 0.14))
        return;
    const size_t rows = chart->labels.count;
    const lb_strings names = series_names(chart);
    const struct lb_sketch sketch =
        lb_sketch_begin(gallery, chart->figure,
                        (struct lb_frame){.width = LB_MAX(PLOT_WIDTH + 80, lb_width_of(names)),
                                          .height = rows * (names.count * 14 + 7) + 8,
                                          .left = lb_width_of(chart->labels) + 24,
                                          .right = 30,
                                          .top = names.count > 1 ? names.count * LB_LINE + 6 : 0,
                                          .bottom = AXIS_ROOM});
    double *positions = LB_NEW(double, rows);
    double *styles = LB_NEW(double, rows);
    for (size_t s = 0; s < names.count; s++) {
        for (size_t i = 0; i < rows; i++) {
            positions[i] = (double)i + 1;
            styles[i] = (double)(row_styles ? row_styles[i] : s + 1);
        }
        add_block(sketch, chart, s, &scale, positions, styles);
    }
    lb_set_texts(sketch, "names", chart->labels);
    lb_set_texts(sketch, "series", names);
    lb_set_text(sketch, "x_title", scale.title);
    lb_set_number(sketch, "x_min", scale.min);
    lb_set_number(sketch, "x_max", scale.max);
    lb_set_number(sketch, "logarithmic", scale.logarithmic);
    lb_sketch_end(sketch, "bars.gp");
}

void lb_sketch_map(struct lb_gallery *gallery, const struct lb_map *map, const char *script)
{
    if (!map->tiles.count)
        return;
    const size_t widest = lb_width_of(map->columns);
    const bool slanted = widest > map->tile_width;
    const size_t overhang = slanted ? widest * 3 / 4 : 0;
    const struct lb_sketch sketch =
        lb_sketch_begin(gallery, map->figure,
                        (struct lb_frame){.width = map->columns.count * map->tile_width,
                                          .height = map->rows.count * map->tile_height,
                                          .left = LB_MAX(lb_width_of(map->rows), overhang) + 20,
                                          .right = 16,
                                          .bottom = overhang + (*map->x_title ? AXIS_ROOM : 36)});
    lb_strings texts = {0};
    for (const struct lb_tile *tile = map->tiles.at; tile < map->tiles.at + map->tiles.count;
         tile++) {
        const double row[] = {(double)tile->column + 1, (double)tile->row + 1, tile->value,
                              (double)lb_add_once(&texts, tile->text) + 1};
        lb_add_data(sketch, row, LB_COUNT(row));
    }
    lb_set_texts(sketch, "columns", map->columns);
    lb_set_texts(sketch, "rows", map->rows);
    lb_set_texts(sketch, "texts", texts);
    lb_set_text(sketch, "x_title", map->x_title);
    lb_set_number(sketch, "slanted", slanted);
    lb_sketch_end(sketch, lb_format("grid.gp %s", script));
}
