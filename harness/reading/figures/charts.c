#include "reading/figures/charts.h"

#include <math.h>

#include "base/wording.h"

enum { PLOT_WIDTH = 440, PLOT_HEIGHT = 290, AXIS_ROOM = 58 };

/* The axis that carries the values. */
struct scale {
    double divisor, min, max;
    bool logarithmic;
    const char *title;
};

struct lb_estimate *lb_add_series(struct lb_chart *chart, const char *name, size_t lock)
{
    const struct lb_series series = {.name = lb_label(name),
                                     .lock = lock,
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
    static const char *const sizes[] = {"bytes", "kB", "MB"};
    const bool is_scaled = chart->unit != LB_INDEX && chart->unit != LB_PLAIN;
    const size_t thousands = is_scaled ? (size_t)(typical >= 1e3) + (typical >= 1e6) : 0;
    lb_strings notes = {0};
    if (chart->unit == LB_INDEX)
        LB_PUSH(notes, "1 = even");
    else if (chart->unit == LB_NANOSECONDS)
        LB_PUSH(notes, times[thousands]);
    else if (chart->unit == LB_BYTES)
        LB_PUSH(notes, sizes[thousands]);
    else if (chart->unit != LB_PLAIN)
        LB_PUSH(notes, lb_format("%sops / %s", multiples[thousands],
                                 chart->unit == LB_PER_CPU ? "CPU-s" : "s"));
    if (scale->logarithmic)
        LB_PUSH(notes, "log scale");
    scale->divisor = pow(1000, (double)thousands);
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
    /*
     * The axis must suit any few locks that the user picks, or their lines would lie flat along it.
     */
    scale->logarithmic =
        chart->unit != LB_INDEX && most > (chart->figure.is_fuller ? 8 : 50) * least;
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

/* How far along its axis a value lies, from 0 to 1. */
static double share_of(const struct scale *scale, double value)
{
    value = fmax(value / scale->divisor, scale->min);
    return scale->logarithmic ? log(value / scale->min) / log(scale->max / scale->min)
                              : value / scale->max;
}

static const char *amount_text(enum lb_unit unit, double value)
{
    if (unit == LB_NANOSECONDS)
        return lb_time_text(value);
    if (unit == LB_BYTES)
        return lb_bytes_text(value);
    return unit == LB_INDEX || value < 1000 ? lb_format("%.3g", value) : lb_rate_text(value);
}

const char *lb_estimate_text(enum lb_unit unit, struct lb_estimate point)
{
    const char *value = lb_format("%s%s", amount_text(unit, point.value),
                                  unit == LB_PER_SECOND ? " ops/s"
                                  : unit == LB_PER_CPU  ? " ops per CPU-second"
                                                        : "");
    return isnan(point.low)
               ? value
               : lb_format("%s (95%% interval: %s to %s)", value, amount_text(unit, point.low),
                           amount_text(unit, point.high));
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

/* The x axis is a twentieth longer than the points at either end. */
static void add_line_spots(struct lb_sketch sketch, const struct lb_chart *chart,
                           const struct lb_series *line, const struct scale *scale,
                           const double *positions)
{
    const double span = positions[chart->labels.count - 1] - positions[0];
    for (size_t i = 0; i < chart->labels.count; i++) {
        const struct lb_estimate point = line->points[i];
        if (!isfinite(point.value) || (scale->logarithmic && point.value <= 0))
            continue;
        const struct lb_spot spot = {
            .x = sketch.left + sketch.width * ((positions[i] - positions[0]) / span + 0.05) / 1.1,
            .y = sketch.top + sketch.height * (1 - share_of(scale, point.value)),
            .lock = line->lock,
            .text = lb_format("%s, %s%s: %s", line->name, chart->labels.at[i], chart->label_unit,
                              lb_estimate_text(chart->unit, point))};
        LB_PUSH(sketch.figure->spots, spot);
    }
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
        styles[s] = (double)chart->series.at[s].lock;
        LB_PUSH(sketch.figure->locks, (uint32_t)chart->series.at[s].lock);
        add_block(sketch, chart, s, &scale, positions, NULL);
        add_line_spots(sketch, chart, &chart->series.at[s], &scale, positions);
    }
    sketch.figure->passes = 2;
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

/* The same geometry as in bars.gp. */
static void add_bar_spots(struct lb_sketch sketch, const struct lb_chart *chart, size_t row,
                          const struct scale *scale, size_t lock)
{
    const double row_height = sketch.height / ((double)chart->labels.count + 0.2);
    const double thickness = 0.8 / (double)chart->series.count;
    for (size_t s = 0; s < chart->series.count; s++) {
        const struct lb_series *series = &chart->series.at[s];
        if (!isfinite(series->points[row].value))
            continue;
        const double half = sketch.width * share_of(scale, series->points[row].value) / 2;
        const struct lb_spot spot = {
            .x = sketch.left + half,
            .y = sketch.top + row_height * ((double)row + 0.2 + ((double)s + 0.5) * thickness),
            .half_width = half,
            .half_height = row_height * thickness / 2,
            .lock = lock,
            .text = lb_format("%s%s%s: %s", chart->labels.at[row], *series->name ? ", " : "",
                              series->name, lb_estimate_text(chart->unit, series->points[row]))};
        LB_PUSH(sketch.figure->spots, spot);
    }
}

void lb_sketch_bars(struct lb_gallery *gallery, const struct lb_chart *chart,
                    const size_t *row_locks)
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
    for (size_t i = 0; i < rows; i++) {
        positions[i] = (double)i + 1;
        styles[i] = (double)row_locks[i];
        LB_PUSH(sketch.figure->locks, (uint32_t)row_locks[i]);
        add_bar_spots(sketch, chart, i, &scale, row_locks[i]);
    }
    for (size_t s = 0; s < names.count; s++)
        add_block(sketch, chart, s, &scale, positions, styles);
    sketch.figure->passes = 3 * names.count + 1;
    lb_set_numbers(sketch, "styles", styles, rows);
    lb_set_texts(sketch, "names", chart->labels);
    lb_set_texts(sketch, "series", names);
    lb_set_text(sketch, "x_title", scale.title);
    lb_set_number(sketch, "x_min", scale.min);
    lb_set_number(sketch, "x_max", scale.max);
    lb_set_number(sketch, "logarithmic", scale.logarithmic);
    lb_sketch_end(sketch, "bars.gp");
}
