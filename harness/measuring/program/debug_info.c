#include "measuring/program/debug_info.h"

#include "build_info.h"

#if LB_HAS_LIBDW
#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdlib.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(dwfl_begin) X(dwfl_end) X(dwfl_report_elf) X(dwfl_report_end) \
    X(dwfl_standard_find_debuginfo) X(dwfl_module_build_id) X(dwfl_module_addrinfo) \
    X(dwfl_module_addrdie) X(dwfl_module_nextcu) X(dwarf_haspc) X(dwarf_getsrc_die) \
    X(dwarf_linesrc) X(dwarf_lineno) X(dwarf_child) X(dwarf_siblingof) X(dwarf_tag) \
    X(dwarf_attr_integrate) X(dwarf_formstring) X(dwarf_formudata) X(dwarf_getsrcfiles) \
    X(dwarf_filesrc)
/* clang-format on */

#define MEMBER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
static struct {
    FUNCTIONS(MEMBER)
} dw;

static struct {
    Dwfl *files;
    Dwfl_Module *module; /* NULL if the file cannot be used */
} opened[LB_MODULES];

static bool find(void *library, const char *name, void *function)
{
    void *address = library ? dlsym(library, name) : NULL;
    memcpy(function, &address, sizeof(address));
    return address != NULL;
}

const char *lb_load_libdw(void)
{
    static bool is_tried;
    static bool is_whole;
    if (!is_tried) {
        /* With this variable, libdw would ask the network for debug information. */
        void *library = unsetenv("DEBUGINFOD_URLS") == 0 ? dlopen("libdw.so.1", RTLD_NOW) : NULL;
        is_tried = is_whole = true;
#define FIND(name) is_whole &= find(library, #name, &dw.name);
        FUNCTIONS(FIND)
    }
    return is_whole ? NULL : "install libdw1";
}

/* Returns NULL unless the file is the very build that ran. */
static Dwfl_Module *open_file(Dwfl *files, const char *path, const struct lb_module *module)
{
    Dwfl_Module *found = dw.dwfl_report_elf(files, path, path, -1, 0, true);
    if (!found || dw.dwfl_report_end(files, NULL, NULL) != 0)
        return NULL;
    const unsigned char *id = NULL;
    GElf_Addr where;
    const int size = dw.dwfl_module_build_id(found, &id, &where);
    const size_t compared = size > 0 ? LB_MIN((size_t)size, sizeof(module->build_id)) : 0;
    const bool is_same = compared == module->build_id_size &&
                         (!compared || memcmp(id, module->build_id, compared) == 0);
    return is_same || module->build_id_size == LB_ANY_BUILD ? found : NULL;
}

static Dwfl_Module *open_module(const struct lb_module *module, size_t number)
{
    static Dwfl_Callbacks callbacks;
    callbacks.find_debuginfo = dw.dwfl_standard_find_debuginfo;
    if (opened[number].files)
        return opened[number].module;
    for (size_t i = 0; i < LB_COUNT(module->paths) && !opened[number].module; i++) {
        if (opened[number].files)
            dw.dwfl_end(opened[number].files);
        opened[number].files = dw.dwfl_begin(&callbacks);
        if (opened[number].files)
            opened[number].module = open_file(opened[number].files, lb_path_of(module, i), module);
    }
    return opened[number].module;
}

static const char *symbol_at(Dwfl_Module *module, uint64_t address)
{
    GElf_Off offset;
    GElf_Sym symbol;
    const char *name = dw.dwfl_module_addrinfo(module, address, &offset, &symbol, NULL, NULL, NULL);
    /* In a stripped library, the nearest name may be that of another function. */
    return name && offset < symbol.st_size ? lb_copy(name, strcspn(name, "@")) : "";
}

/* clang writes no index of addresses, and then each unit has to be asked. */
static Dwarf_Die *unit_at(Dwfl_Module *module, uint64_t address, Dwarf_Addr *bias)
{
    Dwarf_Die *unit = dw.dwfl_module_addrdie(module, address, bias);
    if (unit && dw.dwarf_haspc(unit, address - *bias) > 0)
        return unit;
    for (unit = NULL; (unit = dw.dwfl_module_nextcu(module, unit, bias));)
        if (dw.dwarf_haspc(unit, address - *bias) > 0)
            break;
    return unit;
}

typedef LB_LIST(Dwarf_Die) dies;

/* The inlined calls that contain an address, outermost first. */
static dies inlined_at(Dwarf_Die *unit, Dwarf_Addr address)
{
    dies calls = {0};
    dies unsearched = {0};
    LB_PUSH(unsearched, *unit);
    while (unsearched.count) {
        Dwarf_Die child = unsearched.at[--unsearched.count];
        for (int missing = dw.dwarf_child(&child, &child); !missing;
             missing = dw.dwarf_siblingof(&child, &child)) {
            const bool has_address = dw.dwarf_haspc(&child, address) > 0;
            if (has_address && dw.dwarf_tag(&child) == DW_TAG_inlined_subroutine)
                LB_PUSH(calls, child);
            if (has_address)
                unsearched.count = 0;
            /* A function may also be nested in a namespace, or in a class local to another. */
            LB_PUSH(unsearched, child);
            if (has_address)
                break;
        }
    }
    return calls;
}

static const char *name_of(Dwarf_Die *call)
{
    Dwarf_Attribute found;
    const char *name =
        dw.dwarf_formstring(dw.dwarf_attr_integrate(call, DW_AT_linkage_name, &found));
    name = name ? name : dw.dwarf_formstring(dw.dwarf_attr_integrate(call, DW_AT_name, &found));
    return name ? lb_duplicate(name) : "";
}

static const char *place_of(Dwarf_Die *unit, Dwarf_Die *call)
{
    Dwarf_Attribute found;
    Dwarf_Word file;
    Dwarf_Word line;
    Dwarf_Files *files;
    if (dw.dwarf_formudata(dw.dwarf_attr_integrate(call, DW_AT_call_file, &found), &file) != 0 ||
        dw.dwarf_formudata(dw.dwarf_attr_integrate(call, DW_AT_call_line, &found), &line) != 0 ||
        dw.dwarf_getsrcfiles(unit, &files, NULL) != 0)
        return "";
    const char *path = dw.dwarf_filesrc(files, (size_t)file, NULL, NULL);
    return path && line ? lb_format("%s:%lu", path, (unsigned long)line) : "";
}

static const char *line_at(Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Line *line = dw.dwarf_getsrc_die(unit, address);
    const char *path = line ? dw.dwarf_linesrc(line, NULL, NULL) : NULL;
    int number;
    return path && dw.dwarf_lineno(line, &number) == 0 && number ? lb_format("%s:%d", path, number)
                                                                 : "";
}

void lb_look_up(const struct lb_module *module, size_t number, uint64_t address, lb_site *frames)
{
    Dwfl_Module *found = lb_load_libdw() ? NULL : open_module(module, number);
    if (!found)
        return;
    Dwarf_Addr bias = 0;
    Dwarf_Die *unit = unit_at(found, address, &bias);
    const char *place = unit ? line_at(unit, address - bias) : "";
    const dies calls = unit ? inlined_at(unit, address - bias) : (dies){0};
    for (size_t i = calls.count; i-- > 0;) {
        LB_PUSH(*frames,
                ((struct lb_frame_name){.function = name_of(&calls.at[i]), .place = place}));
        place = place_of(unit, &calls.at[i]);
    }
    LB_PUSH(*frames,
            ((struct lb_frame_name){.function = symbol_at(found, address), .place = place}));
}

void lb_close_debug_info(void)
{
    for (size_t i = 0; i < LB_MODULES; i++)
        if (opened[i].files)
            dw.dwfl_end(opened[i].files);
    memset(opened, 0, sizeof(opened));
}

#else

const char *lb_load_libdw(void)
{
    return "install libdw-dev and build lockbench again";
}

void lb_look_up(LB_UNUSED const struct lb_module *module, LB_UNUSED size_t number,
                LB_UNUSED uint64_t address, LB_UNUSED lb_site *frames)
{
}

void lb_close_debug_info(void)
{
}

#endif
