#include "measuring/program/symbols.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "measuring/program/debug_info.h"

typedef char *demangler(const char *name, char *buffer, size_t *size, int *status);

/* Any machine that runs C++ programs has the library, but lockbench must start without it. */
static const char *demangled(const char *name)
{
    static demangler *demangle;
    if (strncmp(name, "_Z", 2) != 0)
        return name;
    if (!demangle) {
        void *library = dlopen("libstdc++.so.6", RTLD_NOW);
        void *address = library ? dlsym(library, "__cxa_demangle") : NULL;
        memcpy(&demangle, &address, sizeof(address));
    }
    int status;
    char *plain = demangle ? demangle(name, NULL, NULL, &status) : NULL;
    name = plain ? lb_duplicate(plain) : name;
    free(plain);
    return name;
}

/* "void a::b<int>(char) const" becomes "a::b", and "work.constprop.0" becomes "work". */
static const char *shortened(const char *name)
{
    static const char anonymous[] = "(anonymous namespace)::";
    char *plain = LB_NEW(char, strlen(name) + 1);
    char *end = plain;
    for (size_t depth = 0; *name && (depth || *name != '.'); name++) {
        if (strncmp(name, anonymous, strlen(anonymous)) == 0) {
            name += strlen(anonymous) - 1;
        } else if (!depth && strncmp(name, "operator", strlen("operator")) == 0 &&
                   (end == plain || end[-1] == ':')) {
            const size_t length =
                strlen("operator") + 1 + strcspn(name + strnlen(name, strlen("operator") + 1), "(");
            end = stpncpy(end, name, strnlen(name, length));
            break;
        } else if (strchr("(<[", *name)) {
            depth++;
        } else if (depth) {
            depth -= strchr(")>]", *name) != NULL;
        } else if (*name == ' ' && strncmp(name, " const", strlen(" const")) == 0) {
            name += strlen(" const") - 1;
        } else if (*name == ' ') {
            end = name[1] && name[1] != '[' && name[1] != '&' ? plain
                                                              : end; /* It was the result's type. */
        } else {
            *end++ = *name;
        }
    }
    *end = '\0';
    return plain;
}

static bool is_wrapper(struct lb_frame_name frame)
{
    return strncmp(frame.function, "std::", strlen("std::")) == 0 ||
           strncmp(frame.function, "__gthread_", strlen("__gthread_")) == 0 ||
           strncmp(frame.function, "__glibcxx_", strlen("__glibcxx_")) == 0 ||
           strstr(frame.place, "/c++/");
}

/* The modules in which a frame had no name: those whose file was there, and the others. */
static lb_strings stripped, vanished;

static void note_nameless(const struct lb_module *module, bool has_file)
{
    const char *name = lb_one_line(lb_as_utf8(basename(lb_path_of(module, 0))));
    /* Every stack ends in the C library's start-up code, which nobody needs named. */
    if (strncmp(name, "libc.so", strlen("libc.so")) == 0 ||
        strncmp(name, "ld-", strlen("ld-")) == 0)
        return;
    const char *id = "";
    for (size_t i = 0; i < LB_MIN(module->build_id_size, LB_BUILD_ID_BYTES); i++)
        id = lb_format("%s%02x", id, module->build_id[i]);
    (void)lb_add_once(has_file ? &stripped : &vanished,
                      *id ? lb_format("%s (build id %s)", name, id) : name);
}

static void name_address(const struct lb_module *module, size_t number, uint64_t address,
                         lb_site *site)
{
    const char *path = module ? lb_path_of(module, 0) : "";
    const size_t first = site->count;
    if (module)
        lb_look_up(module, number, address, site);
    if (module && (site->count == first || !*site->at[first].function))
        note_nameless(module, site->count > first);
    if (site->count == first)
        LB_PUSH(*site, ((struct lb_frame_name){.function = "", .place = ""}));
    for (size_t i = first; i < site->count; i++) {
        struct lb_frame_name *name = &site->at[i];
        name->function = lb_one_line(lb_as_utf8(shortened(demangled(name->function))));
        name->is_wrapper = is_wrapper(*name);
        name->place = lb_one_line(
            lb_as_utf8(*name->place ? basename(name->place)
                                    : lb_format("%s+0x%" PRIx64, basename(path), address)));
    }
}

static void name_frame(const struct lb_ledger *ledger, uint64_t frame, lb_site *site)
{
    const size_t number = (size_t)(frame >> LB_FRAME_ADDRESS_BITS);
    const struct lb_module *module =
        number && number <= LB_MODULES ? &ledger->modules[number - 1] : NULL;
    /* One before the return address is within the call, and so on the caller's line. */
    name_address(module, number - 1, (frame & ((UINT64_C(1) << LB_FRAME_ADDRESS_BITS) - 1)) - 1,
                 site);
}

lb_site lb_name_own_code(uint64_t address)
{
    static lb_strings paths;
    lb_site site = {0};
    Dl_info found;
    void *map = NULL;
    if (!dladdr1((void *)(uintptr_t)address, &found, &map, RTLD_DL_LINKMAP) ||
        paths.count == LB_MODULES) {
        name_address(NULL, 0, address, &site);
        return site;
    }
    const struct link_map *object = map;
    struct lb_module module = {.build_id_size = LB_ANY_BUILD};
    if (*object->l_name || readlink("/proc/self/exe", module.paths[0], LB_PATH_BYTES - 1) < 0)
        (void)snprintf(module.paths[0], LB_PATH_BYTES, "%s", found.dli_fname);
    name_address(&module, lb_add_once(&paths, lb_path_of(&module, 0)), address - object->l_addr,
                 &site);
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

lb_site lb_name_stack(const struct lb_ledger *ledger, const struct lb_stack *stack)
{
    lb_site site = {0};
    for (size_t i = 0; i < LB_FRAMES && stack->frames[i]; i++)
        name_frame(ledger, stack->frames[i], &site);
    return site;
}

void lb_finish_naming(lb_strings *notes)
{
    lb_close_debug_info();
    const char *remedy = lb_load_libdw();
    if (remedy) {
        LB_PUSH(*notes,
                lb_format("Sites are shown as module and offset. For their names, %s.", remedy));
        return;
    }
    if (stripped.count)
        LB_PUSH(*notes,
                lb_format("Some frames have no name. Install the debug symbols of %s, and "
                          "profile again. On Debian, find-dbgsym-packages names the package "
                          "for a build id.",
                          lb_join(stripped, ", ")));
    if (vanished.count)
        LB_PUSH(*notes, lb_format("Some frames have no name, since a file was removed or replaced, "
                                  "or is out of reach: %s.",
                                  lb_join(vanished, ", ")));
}
