#include "reading/profile/pprof.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

#include "base/file.h"
#include "base/json.h"
#include "reading/profile/stacks.h"

/* The numbers of the fields, a line for each kind of message. */
enum {
    SAMPLE_TYPE = 1,
    SAMPLE,
    MAPPING,
    LOCATION,
    FUNCTION,
    STRING,
    DURATION = 10,
    PERIOD_TYPE,
    PERIOD
};
enum { LOCATION_IDS = 1, VALUES, LABEL };
enum { ID = 1, HAS_FUNCTIONS = 7 };
enum { MAPPING_ID = 2, LINE = 4 };
enum { FUNCTION_ID = 1, LINE_NUMBER };
enum { NAME = 2, FILE_NAME = 4 };

typedef LB_LIST(unsigned char) bytes;

struct writer {
    bytes profile;
    json_t *strings, *functions;
};

static void add_varint(bytes *message, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        LB_PUSH(*message, (unsigned char)(value | 0x80));
    LB_PUSH(*message, (unsigned char)value);
}

static void add_number(bytes *message, uint32_t field, uint64_t value)
{
    add_varint(message, field << 3);
    add_varint(message, value);
}

static void add_message(bytes *message, uint32_t field, bytes inner)
{
    add_varint(message, field << 3 | 2);
    add_varint(message, inner.count);
    for (size_t i = 0; i < inner.count; i++)
        LB_PUSH(*message, inner.at[i]);
}

static uint64_t string_id(struct writer *writer, const char *text)
{
    const size_t known = json_object_size(writer->strings);
    const size_t id = lb_number_of(writer->strings, text);
    if (id == known)
        add_message(&writer->profile, STRING,
                    (bytes){(unsigned char *)lb_duplicate(text), strlen(text)});
    return id;
}

/* A message of two strings, as a type with its unit and a label with its text are. */
static bytes pair_of(struct writer *writer, const char *first, const char *second)
{
    bytes pair = {0};
    add_number(&pair, 1, string_id(writer, first));
    add_number(&pair, 2, string_id(writer, second));
    return pair;
}

static uint64_t whole(double value)
{
    return value > 0 && value < 9e18 ? (uint64_t)round(value) : 0;
}

static bytes line_of(struct writer *writer, struct lb_frame_name name)
{
    const char *colon = strrchr(name.place, ':');
    const char *file = colon ? lb_copy(name.place, (size_t)(colon - name.place)) : "";
    const size_t known = json_object_size(writer->functions);
    const size_t number =
        lb_number_of(writer->functions, lb_format("%s\n%s", lb_function_text(name), file));
    if (number == known) {
        bytes function = {0};
        add_number(&function, ID, number + 1);
        add_number(&function, NAME, string_id(writer, lb_function_text(name)));
        add_number(&function, FILE_NAME, string_id(writer, file));
        add_message(&writer->profile, FUNCTION, function);
    }
    bytes line = {0};
    add_number(&line, FUNCTION_ID, number + 1);
    add_number(&line, LINE_NUMBER, colon ? strtoull(colon + 1, NULL, 10) : 0);
    return line;
}

/* One mapping, which says that its functions are named, so that pprof looks for no file. */
static void add_locations(struct writer *writer, const struct lb_profile *profile)
{
    bytes mapping = {0};
    add_number(&mapping, ID, 1);
    add_number(&mapping, HAS_FUNCTIONS, true);
    add_message(&writer->profile, MAPPING, mapping);
    for (size_t i = 0; i < profile->frames.count; i++) {
        const lb_site names = profile->frames.at[i].names;
        bytes location = {0};
        add_number(&location, ID, i + 1);
        add_number(&location, MAPPING_ID, 1);
        for (size_t n = 0; n < names.count; n++)
            add_message(&location, LINE, line_of(writer, names.at[n]));
        add_message(&writer->profile, LOCATION, location);
    }
}

static void add_samples(struct writer *writer, const struct lb_finding *finding)
{
    for (size_t i = 0; finding->waiting != LB_PARKED && i < finding->waiters.count; i++) {
        const struct lb_party *waiter = &finding->waiters.at[i];
        bytes sample = {0};
        for (size_t frame = 0; frame < waiter->stack.count; frame++)
            add_number(&sample, LOCATION_IDS, waiter->stack.at[frame] + 1);
        add_number(&sample, VALUES, whole(waiter->calls));
        add_number(&sample, VALUES, whole(waiter->seconds * 1e9));
        add_message(&sample, LABEL, pair_of(writer, "kind", lb_kind_name_of(finding->family)));
        add_message(&sample, LABEL, pair_of(writer, "lock", lb_short_site_text(finding->site)));
        add_message(&writer->profile, SAMPLE, sample);
    }
}

static void write_gzipped(bytes plain, const char *path)
{
    const int gzip_window_bits = 15 + 16;
    const int memory_level = 8;
    z_stream stream = {.next_in = plain.at, .avail_in = (uInt)plain.count};
    if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, gzip_window_bits, memory_level,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        lb_out_of_memory();
    stream.avail_out = (uInt)deflateBound(&stream, stream.avail_in);
    unsigned char *packed = stream.next_out = LB_NEW(unsigned char, stream.avail_out);
    if (deflate(&stream, Z_FINISH) != Z_STREAM_END || deflateEnd(&stream) != Z_OK)
        lb_out_of_memory();
    const struct lb_output output = lb_output_open(path);
    (void)fwrite(packed, 1, stream.total_out, output.stream); /* An error stays on the stream. */
    lb_output_close(output);
}

void lb_write_pprof(const struct lb_findings *findings, const char *path)
{
    struct writer writer = {.strings = lb_json_keep(json_object()),
                            .functions = lb_json_keep(json_object())};
    (void)string_id(&writer, ""); /* It must be the first. */
    const bytes contentions = pair_of(&writer, "contentions", "count");
    const bytes delay = pair_of(&writer, "delay", "nanoseconds");
    add_message(&writer.profile, SAMPLE_TYPE, contentions);
    add_message(&writer.profile, SAMPLE_TYPE, delay);
    add_message(&writer.profile, PERIOD_TYPE, contentions);
    add_number(&writer.profile, PERIOD, 1);
    add_number(&writer.profile, DURATION, whole(findings->profile->seconds * 1e9));
    add_locations(&writer, findings->profile);
    for (size_t i = 0; i < findings->locks.count; i++)
        add_samples(&writer, &findings->locks.at[i]);
    write_gzipped(writer.profile, path);
}
