#include "options/values.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_LISTED = 65536 };

static const char digits[] = "0123456789";

bool lb_parse_count(const char *text, uint64_t min, uint64_t max, uint64_t *count)
{
    if (!*text || text[strspn(text, digits)])
        return false;
    errno = 0;
    *count = strtoull(text, NULL, 10);
    return errno == 0 && *count >= min && *count <= max;
}

/* Plain decimals only, as strtod alone would take signs, hex and "nan". Returns what follows. */
static const char *parse_decimal(const char *text, double *value)
{
    const size_t whole = strspn(text, digits);
    const size_t fraction = text[whole] == '.' ? strspn(text + whole + 1, digits) : 0;
    const size_t length = whole + (fraction ? fraction + 1 : 0);
    *value = strtod(lb_copy(text, length), NULL);
    return length ? text + length : NULL;
}

bool lb_parse_percent(const char *text, double *percent)
{
    const char *rest = parse_decimal(text, percent);
    return rest && (!*rest || lb_equal(rest, "%")) && *percent <= 100;
}

bool lb_parse_duration(const char *text, uint64_t min, uint64_t max, uint64_t *ns)
{
    static const struct {
        const char *name;
        double ns;
    } units[] = {{"ns", 1},  {"us", 1e3}, {"\u00b5s", 1e3}, {"\u03bcs", 1e3}, {"ms", 1e6},
                 {"s", 1e9}, {"m", 6e10}, {"min", 6e10},    {"h", 3.6e12}};
    double value;
    const char *unit = parse_decimal(text, &value);
    for (size_t i = 0; unit && i < LB_COUNT(units); i++) {
        const bool bare_zero = !*unit && value <= 0;
        if (!bare_zero && !lb_equal(unit + strspn(unit, " "), units[i].name))
            continue;
        const double exact = value * units[i].ns;
        if (exact < (double)min - 0.5 || exact > (double)max ||
            fabs(exact - round(exact)) > exact * 1e-12)
            return false;
        *ns = (uint64_t)round(exact);
        return true;
    }
    return false;
}

bool lb_parse_pair(const char *text, char separator, uint32_t max, uint32_t pair[2])
{
    const lb_strings halves = lb_split(text, separator);
    for (size_t i = 0; i < 2; i++) {
        uint64_t half;
        if (halves.count != 2 || !lb_parse_count(halves.at[i], 0, max, &half))
            return false;
        pair[i] = (uint32_t)half;
    }
    return true;
}

bool lb_parse_ranges(const char *text, uint32_t min, uint32_t max, lb_numbers *numbers)
{
    const lb_strings items = lb_split(text, ',');
    *numbers = (lb_numbers){0};
    for (size_t i = 0; i < items.count; i++) {
        const char *item = items.at[i];
        uint32_t range[2];
        if (!lb_parse_pair(strchr(item, '-') ? item : lb_format("%s-%s", item, item), '-', max,
                           range) ||
            range[0] < min || range[0] > range[1] ||
            numbers->count + (range[1] - range[0]) >= MOST_LISTED)
            return false;
        for (uint64_t number = range[0]; number <= range[1]; number++)
            LB_PUSH(*numbers, (uint32_t)number);
    }
    return true;
}
