#include "check/sources.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "build_info.h"
#include "check/compiler.h"
#include "measuring/program/library.h"

/* It must be loaded first, and for all to see. Returns NULL, or what is wrong. */
static const char *load_hooks(void)
{
    if (!LB_CAN_SEARCH)
        return "that needs the search";
    return dlopen(lb_installed_path("lib/lockbench/ordering/hooks.so"), RTLD_NOW | RTLD_GLOBAL)
               ? NULL
               : lb_one_line(lb_duplicate(dlerror()));
}

/* Such a statement is how code for x86 spells an acquire or a release that costs nothing there. */
static bool has_assembly_barrier(char *preprocessed)
{
    char *end = preprocessed;
    for (const char *at = preprocessed; *at; at++)
        if (!isspace((unsigned char)*at))
            *end++ = *at;
    *end = '\0';
    return strstr(preprocessed, "(\"\":::\"memory\"");
}

struct lb_source lb_compile_source(const char *path, lb_strings flags)
{
    if (access(path, R_OK) != 0 || lb_is_folder(path))
        lb_die(LB_EXIT_USAGE, "--source %s: %s", path,
               strerror(lb_is_folder(path) ? EISDIR : errno));
    const struct lb_built usual = lb_build(path, flags, LB_USUAL_BUILD);
    if (usual.problem)
        lb_die(LB_EXIT_USAGE, "--source %s: %s", path, usual.problem);
    struct lb_source source = {.plugin = usual.path, .why_not_instrumented = load_hooks()};
    if (source.why_not_instrumented)
        return source;
    const struct lb_built instrumented = lb_build(path, flags, LB_INSTRUMENTED_BUILD);
    const char *problem = instrumented.problem
                              ? instrumented.problem
                              : lb_load_plugin(instrumented.path, &source.instrumented);
    if (problem)
        source.why_not_instrumented =
            lb_format("its build with -fsanitize=thread failed: %s", lb_one_line(problem));
    const struct lb_built preprocessed = lb_build(path, flags, LB_PREPROCESSED);
    source.has_assembly_barrier =
        preprocessed.problem || has_assembly_barrier(lb_read_input(preprocessed.path, NULL));
    return source;
}

struct lb_subject lb_subject_from(const struct lb_source *source, const struct lb_lock_type *type)
{
    struct lb_subject subject = {.type = *type,
                                 .has_source = true,
                                 .why_not_instrumented = source->why_not_instrumented,
                                 .has_assembly_barrier = source->has_assembly_barrier};
    for (size_t i = 0; i < source->instrumented.count; i++)
        if (lb_equal(source->instrumented.at[i]->name, type->name))
            subject.instrumented = source->instrumented.at[i];
    if (!subject.instrumented && !subject.why_not_instrumented)
        subject.why_not_instrumented = "its build with -fsanitize=thread lacks this lock";
    return subject;
}

struct lb_subject lb_builtin_subject(const struct lb_lock_type *type)
{
    struct lb_subject subject = {.type = *type, .why_not_instrumented = load_hooks()};
    const char *library = lb_installed_path("lib/lockbench/ordering/builtin.so");
    __typeof__(lb_find_lock) *find_lock;
    if (subject.why_not_instrumented)
        return subject;
    if (lb_load_functions(library, (const char *[]){"lb_find_lock", NULL}, &find_lock))
        subject.instrumented = find_lock(type->name);
    else
        subject.why_not_instrumented = lb_format("%s cannot be loaded", library);
    return subject;
}
