#include "measuring/program/symbols.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <link.h>
#include <stdio.h>
#include <unistd.h>

#include "measuring/program/debug_info.h"
#include "measuring/program/demangle.h"
#include "measuring/program/libdw.h"

static bool is_system_library(const struct lb_module *module)
{
    static const char *const names[] = {"libc.so", "libc-", "libpthread", "ld-", "[vdso]"};
    return module && lb_starts_with_any(basename(lb_path_of(module, 0)), names, LB_COUNT(names));
}

/* In a static program, only their names give the C library's functions away. */
static bool is_libc_function(const char *function)
{
    static const char *const names[] = {
        "__futex_",   "__lll_",      "__syscall_",        "__internal_syscall",
        "__new_sem_", "do_futex_",   "syscall",           "pthread_",
        "__pthread_", "___pthread_", "__clock_nanosleep", "__nanosleep"};
    return lb_starts_with_any(function, names, LB_COUNT(names));
}

/* Returns whether the module's file was there. */
static bool name_address(const struct lb_module *module, size_t number, uint64_t address,
                         lb_site *site)
{
    if (module)
        lb_look_up(module, number, address, site);
    const bool has_file = site->count > 0;
    if (!has_file)
        LB_PUSH(*site, ((struct lb_frame_name){.function = "", .place = ""}));
    for (struct lb_frame_name *name = site->at; name < site->at + site->count; name++) {
        name->function = lb_one_line(lb_as_utf8(lb_plain_function_name(name->function)));
        name->is_in_libc = is_system_library(module) || is_libc_function(name->function);
        const bool is_inlined = name + 1 < site->at + site->count;
        name->is_wrapper = lb_is_wrapper(*name) || (name->is_in_libc && is_inlined);
        name->place = lb_one_line(lb_as_utf8(
            *name->place ? basename(name->place)
                         : lb_format("%s+0x%" PRIx64, module ? basename(lb_path_of(module, 0)) : "",
                                     address)));
    }
    return has_file;
}

lb_site lb_name_own_code(uint64_t address)
{
    static lb_strings paths;
    lb_site site = {0};
    Dl_info found;
    void *map = NULL;
    if (!dladdr1((void *)(uintptr_t)address, &found, &map, RTLD_DL_LINKMAP) ||
        paths.count == LB_MODULES) {
        (void)name_address(NULL, 0, address, &site);
        return site;
    }
    const struct link_map *object = map;
    struct lb_module module = {.build_id_size = LB_ANY_BUILD};
    if (*object->l_name || readlink("/proc/self/exe", module.paths[0], LB_PATH_BYTES - 1) < 0)
        (void)snprintf(module.paths[0], LB_PATH_BYTES, "%s", found.dli_fname);
    (void)name_address(&module, lb_add_once(&paths, lb_path_of(&module, 0)),
                       address - object->l_addr, &site);
    return site;
}

const char *lb_exported_name(uint64_t address)
{
    Dl_info found;
    if (!dladdr((void *)(uintptr_t)address, &found) || !found.dli_sname)
        return NULL;
    /* glibc has aliases that start with underscores. */
    return found.dli_sname + strspn(found.dli_sname, "_");
}

/* Names that were stored give way only to better ones, since their files may be gone by now. */
static int detail_of(lb_site names)
{
    return names.count ? 1 + (*names.at[0].function != 0) + !strstr(names.at[0].place, "+0x") : 0;
}

enum gap { NO_GAP, NO_SYMBOLS, NO_FILE };

/* The modules that have this gap in their names, in words; or "". */
static const char *modules_with(const struct lb_profile *profile, const enum gap gaps[],
                                enum gap gap)
{
    lb_strings modules = {0};
    for (size_t i = 0; i < profile->modules.count; i++) {
        const struct lb_module *module = &profile->modules.at[i];
        const char *name = lb_one_line(lb_as_utf8(basename(lb_path_of(module, 0))));
        /* Every stack ends in the C library's start-up code, which nobody needs named. */
        if (gaps[i] != gap || is_system_library(module))
            continue;
        const char *id = lb_build_id_of(module);
        /* The two views may know one library by different links. */
        if (!*id || !strstr(lb_join(modules, ""), id))
            (void)lb_add_once(&modules, *id ? lb_format("%s (build id %s)", name, id) : name);
    }
    return lb_join(modules, ", ");
}

lb_strings lb_name_frames(struct lb_profile *profile, const char *folder)
{
    enum gap gaps[LB_MODULES] = {NO_GAP};
    for (size_t i = 0; i < profile->frames.count; i++) {
        struct lb_stack_frame *frame = &profile->frames.at[i];
        const size_t number = (size_t)frame->module - 1;
        const struct lb_module *module = frame->module ? &profile->modules.at[number] : NULL;
        lb_site names = {0};
        /* One before the return address is within the call, and so on the caller's line. */
        const bool has_file = name_address(module, number, frame->address - 1, &names);
        if (detail_of(names) > detail_of(frame->names))
            frame->names = names;
        if (module && !*frame->names.at[0].function)
            gaps[number] = has_file ? NO_SYMBOLS : NO_FILE;
    }
    lb_close_debug_info();
    lb_strings notes = {0};
    const char *again = lb_format("run: lockbench report %s", lb_one_line(lb_shell_word(folder)));
    const char *stripped = modules_with(profile, gaps, NO_SYMBOLS);
    const char *vanished = modules_with(profile, gaps, NO_FILE);
    const char *remedy = lb_load_libdw();
    if (*stripped)
        LB_PUSH(notes, lb_format("Some frames have no name. Install the debug symbols of %s; on "
                                 "Debian, find-dbgsym-packages names the package for a build id. "
                                 "Then %s",
                                 stripped, again));
    if (*vanished && remedy)
        LB_PUSH(notes,
                lb_format("Sites are shown as module and offset. For their names, %s. Then %s",
                          remedy, again));
    else if (*vanished)
        LB_PUSH(notes, lb_format("Some frames have no name, since a file was removed or replaced, "
                                 "or is out of reach: %s.",
                                 vanished));
    return notes;
}
