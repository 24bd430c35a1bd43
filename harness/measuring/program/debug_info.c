#include "measuring/program/debug_info.h"

#include "measuring/program/libdw.h"

#if LB_HAS_LIBDW
#include <dwarf.h>
#include <stdlib.h>

static struct {
    Dwfl *files;
    Dwfl_Module *module; /* NULL if the file cannot be used */
} opened[LB_MODULES];

/* Returns NULL unless the file is the very build that ran. */
static Dwfl_Module *open_file(Dwfl *files, const char *path, const struct lb_module *module)
{
    Dwfl_Module *found = lb_dw.dwfl_report_elf(files, path, path, -1, 0, true);
    if (!found || lb_dw.dwfl_report_end(files, NULL, NULL) != 0)
        return NULL;
    const unsigned char *id = NULL;
    GElf_Addr where;
    const int size = lb_dw.dwfl_module_build_id(found, &id, &where);
    const size_t compared = size > 0 ? LB_MIN((size_t)size, sizeof(module->build_id)) : 0;
    const bool is_same = compared == module->build_id_size &&
                         (!compared || memcmp(id, module->build_id, compared) == 0);
    return is_same || module->build_id_size == LB_ANY_BUILD ? found : NULL;
}

static Dwfl_Module *open_module(const struct lb_module *module, size_t number)
{
    static Dwfl_Callbacks callbacks;
    callbacks.find_debuginfo = lb_dw.dwfl_standard_find_debuginfo;
    if (opened[number].files)
        return opened[number].module;
    for (size_t i = 0; i < LB_COUNT(module->paths) && !opened[number].module; i++) {
        if (opened[number].files)
            lb_dw.dwfl_end(opened[number].files);
        opened[number].files = lb_dw.dwfl_begin(&callbacks);
        if (opened[number].files)
            opened[number].module = open_file(opened[number].files, lb_path_of(module, i), module);
    }
    return opened[number].module;
}

static const char *symbol_at(Dwfl_Module *module, uint64_t address)
{
    GElf_Off offset;
    GElf_Sym symbol;
    const char *name =
        lb_dw.dwfl_module_addrinfo(module, address, &offset, &symbol, NULL, NULL, NULL);
    /* In a stripped library, the nearest name may be that of another function. */
    return name && offset < symbol.st_size ? lb_copy(name, strcspn(name, "@")) : "";
}

/* clang writes no index of addresses, and then each unit has to be asked. */
static Dwarf_Die *unit_at(Dwfl_Module *module, uint64_t address, Dwarf_Addr *bias)
{
    Dwarf_Die *unit = lb_dw.dwfl_module_addrdie(module, address, bias);
    if (unit && lb_dw.dwarf_haspc(unit, address - *bias) > 0)
        return unit;
    for (unit = NULL; (unit = lb_dw.dwfl_module_nextcu(module, unit, bias));)
        if (lb_dw.dwarf_haspc(unit, address - *bias) > 0)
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
        for (int missing = lb_dw.dwarf_child(&child, &child); !missing;
             missing = lb_dw.dwarf_siblingof(&child, &child)) {
            const bool has_address = lb_dw.dwarf_haspc(&child, address) > 0;
            if (has_address && lb_dw.dwarf_tag(&child) == DW_TAG_inlined_subroutine)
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
        lb_dw.dwarf_formstring(lb_dw.dwarf_attr_integrate(call, DW_AT_linkage_name, &found));
    name =
        name ? name : lb_dw.dwarf_formstring(lb_dw.dwarf_attr_integrate(call, DW_AT_name, &found));
    return name ? lb_duplicate(name) : "";
}

static const char *place_of(Dwarf_Die *unit, Dwarf_Die *call)
{
    Dwarf_Attribute found;
    Dwarf_Word file;
    Dwarf_Word line;
    Dwarf_Files *files;
    if (lb_dw.dwarf_formudata(lb_dw.dwarf_attr_integrate(call, DW_AT_call_file, &found), &file) !=
            0 ||
        lb_dw.dwarf_formudata(lb_dw.dwarf_attr_integrate(call, DW_AT_call_line, &found), &line) !=
            0 ||
        lb_dw.dwarf_getsrcfiles(unit, &files, NULL) != 0)
        return "";
    const char *path = lb_dw.dwarf_filesrc(files, (size_t)file, NULL, NULL);
    return path && line ? lb_format("%s:%lu", path, (unsigned long)line) : "";
}

static const char *line_at(Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Line *line = lb_dw.dwarf_getsrc_die(unit, address);
    const char *path = line ? lb_dw.dwarf_linesrc(line, NULL, NULL) : NULL;
    int number;
    return path && lb_dw.dwarf_lineno(line, &number) == 0 && number
               ? lb_format("%s:%d", path, number)
               : "";
}

void lb_look_up(const struct lb_module *module, size_t number, uint64_t address, lb_site *frames)
{
    /* With this variable, libdw would ask the network for debug information. */
    const bool is_local = unsetenv("DEBUGINFOD_URLS") == 0;
    Dwfl_Module *found = !is_local || lb_load_libdw() ? NULL : open_module(module, number);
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
            lb_dw.dwfl_end(opened[i].files);
    memset(opened, 0, sizeof(opened));
}

#else

void lb_look_up(LB_UNUSED const struct lb_module *module, LB_UNUSED size_t number,
                LB_UNUSED uint64_t address, LB_UNUSED lb_site *frames)
{
}

void lb_close_debug_info(void)
{
}

#endif
