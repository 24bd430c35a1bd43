#include "base/wording.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static size_t edit_distance(const char *a, const char *b)
{
    const size_t length = strlen(b);
    size_t *row = LB_NEW(size_t, length + 1);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced = diagonal + (tolower((unsigned char)*a) != b[j - 1]);
            diagonal = row[j];
            row[j] = LB_MIN(replaced, LB_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

const char *lb_suggestion(const char *typed, lb_strings candidates, const char *prefix)
{
    const size_t length = strlen(typed);
    const char *closest = NULL;
    size_t to_beat = LB_MAX(length / 3, 2) + 1;
    for (size_t i = 0; i < candidates.count; i++) {
        size_t distance = edit_distance(typed, candidates.at[i]);
        if (length >= 3 && strncmp(typed, candidates.at[i], length) == 0)
            distance = LB_MIN(distance, 2);
        if (distance < to_beat) {
            to_beat = distance;
            closest = candidates.at[i];
        }
    }
    return closest ? lb_format(" (did you mean '%s%s'?)", prefix, closest) : "";
}

static const char *scaled(double value, const char *const units[4])
{
    if (isnan(value))
        return "-";
    size_t unit = 0;
    for (; unit < 3 && value >= 999.5; unit++)
        value /= 1000;
    return lb_format(value >= 999.5 ? "%.0f%s" : "%.3g%s", value, units[unit]);
}

const char *lb_rate_text(double rate)
{
    return scaled(rate, (const char *const[]){"", "k", "M", "G"});
}

const char *lb_time_text(double ns)
{
    return scaled(ns, (const char *const[]){" ns", " us", " ms", " s"});
}

const char *lb_bytes_text(double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < LB_COUNT(units); unit++)
        bytes /= 1000;
    return isnan(bytes) ? "-" : lb_format("%.3g %s", bytes, units[unit]);
}

const char *lb_share_text(double percent)
{
    return percent < 0.05 ? "<0.1%" : lb_format(percent < 9.95 ? "%.1f%%" : "%.0f%%", percent);
}

const char *lb_ratio_text(double ratio)
{
    if (isnan(ratio))
        return "-";
    if (ratio < 0.1)
        return lb_format("%.2gx", ratio);
    if (ratio < 10)
        return lb_format("%.2fx", ratio);
    return lb_format(ratio < 100 ? "%.1fx" : "%.0fx", ratio);
}

const char *lb_counted(size_t count, const char *noun)
{
    return lb_format("%zu %s%s", count, noun, count == 1 ? "" : "s");
}

const char *lb_exact_time(double ns, const char *gap)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    size_t unit = 0;
    for (; unit + 1 < LB_COUNT(units) && ns >= 1000; unit++)
        ns /= 1000;
    return ns > 0 ? lb_format("%.15g%s%s", ns, gap, units[unit]) : "0";
}

char *lb_long_time_text(double ns)
{
    const double seconds = ceil(ns / 1e9);
    if (seconds >= 3600)
        return lb_format("%.0f h %02.0f min", floor(seconds / 3600),
                         floor(fmod(seconds, 3600) / 60));
    if (seconds >= 60)
        return lb_format("%.0f min %02.0f s", floor(seconds / 60), fmod(seconds, 60));
    return lb_format("%.0f s", seconds);
}

const char *lb_alarming(const char *text)
{
    const char *no_color = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    if ((no_color && *no_color) || !terminal || lb_equal(terminal, "dumb") ||
        !isatty(STDOUT_FILENO))
        return text;
    return lb_format("\033[1;31m%s\033[0m", text);
}
