#include "reading/figures/sketch.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>

#include "base/message.h"

enum { LONGEST_LABEL = 200, HEADING_ROOM = 40 };

const char *lb_plot_file(const char *name)
{
    const char *path = lb_installed_path(lb_format("share/lockbench/plot/%s", name));
    const char *text = lb_read_file(path, NULL);
    if (!text)
        lb_die(LB_EXIT_FAILED,
               "cannot read '%s': %s; the results are kept, but reinstall lockbench", path,
               strerror(errno));
    return text;
}

/*
 * The one safe way to quote for gnuplot: anything that could end the string or run a command
 * becomes an octal escape, of four digits below 64 and three above.
 */
static void write_string(FILE *script, const char *text)
{
    fputc('"', script);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c >= 0x80 || isalnum(*c) || strchr(" .,:-_=/()%+", *c))
            fputc(*c, script);
        else
            fprintf(script, *c < 64 ? "\\%04o" : "\\%03o", *c);
    }
    fputc('"', script);
}

void lb_set_text(struct lb_sketch sketch, const char *name, const char *text)
{
    fprintf(sketch.script.stream, "%s = ", name);
    write_string(sketch.script.stream, text);
    fputc('\n', sketch.script.stream);
}

void lb_set_texts(struct lb_sketch sketch, const char *name, lb_strings texts)
{
    fprintf(sketch.script.stream, "array %s[%zu]\n", name, texts.count);
    for (size_t i = 0; i < texts.count; i++)
        lb_set_text(sketch, lb_format("%s[%zu]", name, i + 1), texts.at[i]);
}

void lb_set_number(struct lb_sketch sketch, const char *name, double number)
{
    fprintf(sketch.script.stream, "%s = %.9g\n", name, number);
}

void lb_set_numbers(struct lb_sketch sketch, const char *name, const double *numbers, size_t count)
{
    fprintf(sketch.script.stream, "array %s[%zu] = [", name, count);
    for (size_t i = 0; i < count; i++)
        fprintf(sketch.script.stream, "%.9g%s", numbers[i], i + 1 < count ? ", " : "]\n");
}

/* NaN leaves a gap in a line, where an empty field would be drawn across. */
void lb_add_data(struct lb_sketch sketch, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (isfinite(numbers[i]))
            fprintf(sketch.data.stream, "%.7g", numbers[i]);
        else
            fputs("NaN", sketch.data.stream);
        fputc(i + 1 < count ? ' ' : '\n', sketch.data.stream);
    }
}

size_t lb_width_of(lb_strings labels)
{
    size_t widest = 0;
    for (size_t i = 0; i < labels.count; i++)
        widest = LB_MAX(widest, lb_text_width(labels.at[i]));
    return widest * LB_CHARACTER;
}

/* The bytes of `text` that fit in `columns`, in whole characters. */
static size_t fitting(const char *text, size_t columns)
{
    size_t length = 0;
    for (size_t used = 0; text[length]; length++) {
        used += lb_text_width((const char[]){text[length], '\0'});
        if (used > columns)
            break;
    }
    return length;
}

const char *lb_label(const char *text)
{
    const size_t length = fitting(text, LONGEST_LABEL);
    return lb_one_line(text[length] ? lb_format("%.*s...", (int)length, text) : text);
}

static lb_strings wrapped(const char *text, size_t columns)
{
    lb_strings lines = {0};
    do {
        size_t length = fitting(text, columns);
        const char *space = text[length] ? memrchr(text, ' ', length) : NULL;
        length = space ? (size_t)(space - text) + 1 : length;
        LB_PUSH(lines, lb_copy(text, length));
        text += length;
    } while (*text);
    return lines;
}

static const char *file_name(const struct lb_gallery *gallery, const struct lb_figure *figure)
{
    if (figure->is_fuller)
        return lb_format("all-%s", gallery->figures.at[gallery->figures.count - 1].name);
    const char *stem = lb_format("%s-", figure->name);
    size_t number = 1;
    for (size_t i = 0; i < gallery->figures.count; i++)
        number += strncmp(gallery->figures.at[i].name, stem, strlen(stem)) == 0;
    return lb_format("%s%zu", stem, number);
}

struct lb_sketch lb_sketch_begin(struct lb_gallery *gallery, struct lb_figure figure,
                                 struct lb_frame frame)
{
    figure.name = file_name(gallery, &figure);
    const size_t wanted = frame.left + frame.width + frame.right;
    figure.width = LB_MAX(wanted, strlen(figure.heading) * LB_CHARACTER + 40);
    const lb_strings subheading = wrapped(figure.subheading, figure.width / LB_CHARACTER);
    const size_t top = frame.top + HEADING_ROOM + subheading.count * LB_LINE;
    figure.height = top + frame.height + frame.bottom;
    LB_PUSH(gallery->figures, figure);

    const char *path = lb_path(gallery->folder, figure.name);
    const struct lb_sketch sketch = {.script = lb_output_open(lb_format("%s.gp", path)),
                                     .data = lb_output_open(lb_format("%s.dat", path)),
                                     .figure = &gallery->figures.at[gallery->figures.count - 1],
                                     .left = (double)frame.left,
                                     .top = (double)top,
                                     .width = (double)(figure.width - frame.left - frame.right),
                                     .height = (double)frame.height};
    fprintf(sketch.script.stream, "# To redraw after an edit, run this here: gnuplot %s.gp\n",
            figure.name);
    lb_set_text(sketch, "name", figure.name);
    lb_set_text(sketch, "formats", gallery->formats);
    lb_set_text(sketch, "heading", figure.heading);
    lb_set_text(sketch, "subheading", lb_join(subheading, "\n"));
    lb_set_number(sketch, "width", (double)figure.width);
    lb_set_number(sketch, "height", (double)figure.height);
    lb_set_number(sketch, "left_margin", (double)frame.left);
    lb_set_number(sketch, "right_margin", (double)frame.right);
    lb_set_number(sketch, "top_margin", (double)top);
    lb_set_number(sketch, "bottom_margin", (double)frame.bottom);
    return sketch;
}

void lb_sketch_end(struct lb_sketch sketch, const char *scripts)
{
    const lb_strings names = lb_split(lb_format("style.gp %s formats.gp", scripts), ' ');
    for (size_t i = 0; i < names.count; i++)
        fprintf(sketch.script.stream, "\n%s", lb_plot_file(names.at[i]));
    lb_output_close(sketch.script);
    lb_output_close(sketch.data);
}
