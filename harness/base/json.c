#include "base/json.h"

#include "base/file.h"
#include "base/message.h"
#include "base/text.h"

static json_t *kept;

json_t *lb_json_keep(json_t *json)
{
    if (!kept)
        kept = json_array();
    lb_json_append(kept, json);
    return json;
}

void lb_json_release_all(void)
{
    json_decref(kept);
    kept = NULL;
}

void lb_json_set(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new_nocheck(object, key, value) != 0)
        lb_out_of_memory();
}

void lb_json_append(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) != 0)
        lb_out_of_memory();
}

json_t *lb_json_string(const char *text)
{
    return text ? json_string(lb_as_utf8(text)) : json_null();
}

const char *lb_json_text(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    if (json_is_string(value))
        return json_string_value(value);
    if (json_is_number(value))
        return lb_format("%.15g", json_number_value(value));
    if (json_is_boolean(value))
        return json_is_true(value) ? "yes" : "no";
    return "";
}

json_t *lb_json_read(const char *path)
{
    return lb_json_parse(lb_read_input(path, NULL), path);
}

json_t *lb_json_parse(const char *text, const char *path)
{
    json_error_t error;
    json_t *json = json_loads(text, 0, &error);
    if (!json)
        lb_die(LB_EXIT_USAGE, "%s:%d: not readable as JSON: %s", path, LB_MAX(error.line, 1),
               error.text);
    return lb_json_keep(json);
}

void lb_json_write(const json_t *json, const char *path)
{
    const struct lb_output output = lb_output_open(path);
    if (json_dumpf(json, output.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(6)) != 0 &&
        !ferror(output.stream))
        lb_out_of_memory();
    fputc('\n', output.stream);
    lb_output_close(output);
}

size_t lb_number_of(json_t *table, const char *key)
{
    const json_t *known = json_object_get(table, key);
    if (known)
        return (size_t)json_integer_value(known);
    const size_t number = json_object_size(table);
    lb_json_set(table, key, json_integer((json_int_t)number));
    return number;
}
