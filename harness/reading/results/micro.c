#include "reading/results/micro.h"

#include <math.h>

#include "base/file.h"
#include "base/json.h"
#include "base/message.h"
#include "reading/results/decode.h"

/* The length of a word that the library writes for a number that is not finite, or 0. */
static size_t non_number_at(struct lb_bytes text)
{
    static const char *const words[] = {"-Infinity", "Infinity", "-NaN", "NaN",
                                        "-inf",      "inf",      "-nan", "nan"};
    for (size_t i = 0; i < LB_COUNT(words); i++)
        if (text.length >= strlen(words[i]) && memcmp(text.at, words[i], strlen(words[i])) == 0)
            return strlen(words[i]);
    return 0;
}

/* JSON has no such words, so they become null. */
static const char *strict_json(struct lb_bytes text)
{
    char *strict = LB_NEW(char, 2 * text.length + 1);
    char *to = strict;
    bool in_string = false;
    while (text.length > 0) {
        size_t length = in_string ? 0 : non_number_at(text);
        if (length) {
            to = stpcpy(to, "null");
        } else {
            in_string ^= *text.at == '"';
            length = *text.at == '\\' && text.length > 1 ? 2 : 1;
            to = mempcpy(to, text.at, length);
        }
        text = (struct lb_bytes){.at = text.at + length, .length = text.length - length};
    }
    return strict;
}

static const json_t *read_runs(const char *path, lb_strings *warnings)
{
    struct lb_bytes text;
    text.at = lb_read_input(path, &text.length);
    lb_strings noticed = {0};
    const char *problem = lb_decode(&text, &noticed);
    if (problem)
        lb_die(LB_EXIT_USAGE, "%s:%s", path, problem);
    for (size_t i = 0; i < noticed.count; i++)
        LB_PUSH(*warnings, lb_format("%s:%s.", path, noticed.at[i]));
    const json_t *runs = json_object_get(lb_json_parse(strict_json(text), path), "benchmarks");
    if (!json_is_array(runs))
        lb_die(LB_EXIT_USAGE, "%s: not Google Benchmark output: it has no \"benchmarks\"", path);
    return runs;
}

static double number_or_nan(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* Our own counters if they are there, since the meaning of real_time under threads has changed. */
static double nanoseconds_of(const json_t *run, const char *path)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    static const char *const counters[] = {"latency_ns", "ns_per_op"};
    for (size_t i = 0; i < LB_COUNT(counters); i++)
        if (json_object_get(run, counters[i]))
            return number_or_nan(json_object_get(run, counters[i]));
    const json_t *time = json_object_get(run, "real_time");
    for (size_t i = 0; (json_is_number(time) || json_is_null(time)) && i < LB_COUNT(units); i++)
        if (lb_equal(lb_json_text(run, "time_unit"), units[i]))
            return number_or_nan(time) * pow(1000, (double)i);
    lb_die(LB_EXIT_USAGE, "%s: benchmark '%s' has no real_time with a known time_unit", path,
           lb_one_line(lb_json_text(run, "name")));
}

static const char *name_of(const json_t *run)
{
    const char *name = lb_json_text(run, json_object_get(run, "run_name") ? "run_name" : "name");
    const char *suffix = strstr(name, "/real_time");
    return suffix ? lb_format("%.*s%s", (int)(suffix - name), name, suffix + strlen("/real_time"))
                  : name;
}

/* Why a run that reported no error has no time, or NULL if it has one. */
static const char *why_timeless(const json_t *run, const char *path)
{
    if (json_is_true(json_object_get(run, "skipped")))
        return lb_format("it was skipped (%s)", lb_json_text(run, "skip_message"));
    if (number_or_nan(json_object_get(run, "iterations")) <= 0)
        return "it ran no iterations";
    return nanoseconds_of(run, path) >= 0 ? NULL : "its time is not a number from 0 up";
}

struct lb_micro_file lb_read_micro(const char *path, lb_strings *warnings)
{
    const json_t *runs = read_runs(path, warnings);
    struct lb_micro_file file = {.path = path};
    json_t *numbers = lb_json_keep(json_object());
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const char *name = name_of(run);
        const char *aggregate = lb_json_text(run, "aggregate_name");
        if (json_is_true(json_object_get(run, "error_occurred"))) {
            lb_add_once(&file.failures,
                        lb_format("%s: %s.", name, lb_json_text(run, "error_message")));
            continue;
        }
        if (*aggregate && !lb_equal(aggregate, "median"))
            continue;
        const char *why = why_timeless(run, path);
        if (why) {
            lb_add_once(warnings, lb_format("A run of %s is left out: %s.", name, why));
            continue;
        }
        const size_t number = lb_number_of(numbers, name);
        if (number >= file.results.count)
            LB_PUSH(file.results,
                    ((struct lb_micro_times){.name = name, .reported_median_ns = NAN}));
        if (*aggregate)
            file.results.at[number].reported_median_ns = nanoseconds_of(run, path);
        else
            LB_PUSH(file.results.at[number].times, nanoseconds_of(run, path));
    }
    return file;
}
