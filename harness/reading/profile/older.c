#include "reading/profile/older.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "base/file.h"
#include "base/message.h"
#include "reading/profile/stacks.h"
#include "reading/results/csv_rows.h"

struct reader {
    const char *path;
    struct lb_profile *profile;
    lb_strings columns;
    const struct lb_csv_row *csv_row;
    char mark;
};

static const char *field(const struct reader *reader, const char *column)
{
    for (size_t i = 0; i < reader->columns.count; i++)
        if (strcasecmp(reader->columns.at[i], column) == 0)
            return reader->csv_row->fields.at[i];
    lb_die(LB_EXIT_USAGE, "%s: it has no column '%s', so it is no profile", reader->path, column);
}

static double number(const struct reader *reader, const char *column)
{
    struct lb_number parsed;
    const char *fault = lb_decode_number(field(reader, column), reader->mark, &parsed);
    if (fault || parsed.value < 0)
        lb_die(LB_EXIT_USAGE, "%s:%zu: %s: %s", reader->path, reader->csv_row->line, column,
               fault ? fault : "it is negative");
    return parsed.value;
}

static struct lb_spread spread(const struct reader *reader, const char *name)
{
    return (struct lb_spread){.median = number(reader, lb_format("%s_ns", name)),
                              .mean = number(reader, lb_format("%s_mean_ns", name)),
                              .p99 = number(reader, lb_format("%s_p99_ns", name))};
}

/* Makes a frame of each function. */
static lb_numbers stack_of(struct lb_profile *profile, const char *site)
{
    lb_numbers stack = {0};
    char *rest = lb_duplicate(lb_one_line(site + (site[0] == '\'' && strchr("=+-@", site[1]))));
    for (char *next; rest && !lb_equal(site, LB_NO_SITE); rest = next) {
        next = strstr(rest, " < ");
        if (next) {
            *next = '\0';
            next += strlen(" < ");
        }
        struct lb_frame_name name = {.function = "", .place = rest};
        char *place = strrchr(rest, '(');
        if (place && place > rest && place[-1] == ' ' && rest[strlen(rest) - 1] == ')') {
            place[-1] = rest[strlen(rest) - 1] = '\0';
            name = (struct lb_frame_name){.function = rest, .place = place + 1};
        }
        name.is_wrapper = lb_is_wrapper(name);
        struct lb_stack_frame frame = {0};
        LB_PUSH(frame.names, name);
        LB_PUSH(stack, (uint32_t)profile->frames.count);
        LB_PUSH(profile->frames, frame);
    }
    return stack;
}

static bool take_csv_row(const struct lb_csv_row *csv_row, void *context)
{
    struct reader *reader = context;
    struct lb_profile *profile = reader->profile;
    if (!reader->columns.count) {
        for (size_t i = 0; i < csv_row->fields.count; i++)
            LB_PUSH(reader->columns, lb_duplicate(csv_row->fields.at[i]));
        return true;
    }
    reader->csv_row = csv_row;
    if (csv_row->fields.count < reader->columns.count)
        lb_die(LB_EXIT_USAGE, "%s:%zu: the row has too few fields", reader->path, csv_row->line);
    const struct lb_family family = {
        .primitive = lb_primitive_named(field(reader, "kind")),
        .site = stack_of(profile, field(reader, "site")),
        .process = "",
        .instances = number(reader, "instances"),
        .threads = number(reader, "threads"),
        .busy_threads = number(reader, "threads"),
        .acquisitions = {number(reader, "reads"), number(reader, "writes")},
        .contended = number(reader, "contended"),
        .refused = number(reader, "refused"),
        .retakes = NAN,
        .wait_seconds = number(reader, "wait_seconds"),
        .lost_seconds = number(reader, "lost_seconds"),
        .unfinished_waits = NAN,
        .stalled_pct = number(reader, "stalled_pct"),
        .hold = {spread(reader, "read_hold"), spread(reader, "write_hold")},
        .think = spread(reader, "think")};
    if (!family.primitive)
        lb_die(LB_EXIT_USAGE, "%s:%zu: kind: it is no kind of lock", reader->path, csv_row->line);
    if (isnan(profile->thread_seconds))
        profile->thread_seconds = 100 * family.lost_seconds / number(reader, "lost_pct");
    LB_PUSH(profile->families, family);
    return true;
}

/* The text between two marks of the page, from `*rest` on, which moves past it; or NULL. */
static const char *between(const char **rest, const char *before, const char *after)
{
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    const char *start = *rest ? strstr(*rest, before) : NULL;
    *rest = start ? strstr(start += strlen(before), after) : NULL;
    if (!*rest)
        return NULL;
    char *text = LB_NEW(char, (size_t)(*rest - start) + 1);
    for (char *end = text; start < *rest; end++) {
        size_t i = 0;
        while (i < LB_COUNT(entities) && strncmp(start, entities[i], strlen(entities[i])) != 0)
            i++;
        *end = *(i < LB_COUNT(entities) ? &"&<>\"'"[i] : start);
        start += i < LB_COUNT(entities) ? strlen(entities[i]) : 1;
    }
    return lb_one_line(lb_as_utf8(text));
}

/* From a time such as "1.24 s". */
static double seconds_in(const char *text)
{
    char *unit = NULL;
    const double value = text ? strtod(text, &unit) : NAN;
    const char *prefixes = "num";
    const char *prefix = unit && *unit && unit[1] ? strchr(prefixes, unit[1]) : NULL;
    return prefix ? value * pow(1000, (double)(prefix - prefixes)) / 1e9 : value;
}

/* Only the page has the command, its times and the notes. */
static void read_page(struct lb_profile *profile, const char *folder)
{
    const char *kept = lb_path(folder, LB_OLDER_PAGE);
    const char *rest = lb_read_file(lb_exists(kept) ? kept : lb_path(folder, "index.html"), NULL);
    const char *command = between(&rest, "<p class=\"quiet\">", " ran for ");
    profile->command = command ? command : "";
    profile->seconds = seconds_in(between(&rest, " ran for ", ","));
    profile->cpu_seconds = seconds_in(between(&rest, "and used ", " of CPU"));
    rest = rest ? strstr(rest, "<ul class=\"warnings\">") : NULL;
    for (const char *note; rest && strncmp(rest, "</li>\n</ul>", strlen("</li>\n</ul>")) != 0 &&
                           (note = between(&rest, "<li>", "</li>"));)
        LB_PUSH(profile->notes, note);
}

struct lb_profile lb_read_older_profile(const char *folder)
{
    struct lb_profile profile = {.thread_seconds = NAN};
    struct reader reader = {.path = lb_path(folder, "profile.csv"), .profile = &profile};
    struct lb_bytes text;
    text.at = lb_read_input(reader.path, &text.length);
    lb_strings warnings = {0};
    const char *fault = lb_decode(&text, &warnings);
    if (fault)
        lb_die(LB_EXIT_USAGE, "%s:%s", reader.path, fault);
    for (size_t i = 0; i < warnings.count; i++)
        lb_say("warning: %s:%s", reader.path, warnings.at[i]);
    /* A spreadsheet that writes decimal commas puts semicolons between the fields. */
    const char *header = lb_copy(text.at, LB_MIN(text.length, 40));
    const char *delimiter = strpbrk(header, ",;\t");
    reader.mark = delimiter && *delimiter != ',' ? 0 : '.';
    const size_t line =
        lb_each_csv_row(text, *(delimiter ? delimiter : ","), take_csv_row, &reader);
    if (line)
        lb_die(LB_EXIT_USAGE, "%s:%zu: a quote is not closed", reader.path, line);
    if (!profile.families.count)
        lb_die(LB_EXIT_USAGE, "'%s' holds no locks", reader.path);
    read_page(&profile, folder);
    return profile;
}
