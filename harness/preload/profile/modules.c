#include "preload/profile/modules.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <string.h>
#include <unistd.h>

#include "support/compiler.h"

struct object {
    const struct link_map *map;
    const ElfW(Ehdr) * header;
};

static bool find_object(uintptr_t address, struct object *object)
{
#if __GLIBC_PREREQ(2, 35)
    struct dl_find_object found; /* Unlike dladdr, this takes no lock and searches no symbols. */
    if (_dl_find_object((void *)address, &found) != 0)
        return false;
    *object = (struct object){.map = found.dlfo_link_map, .header = found.dlfo_map_start};
#else
    Dl_info found;
    void *map;
    if (!dladdr1((void *)address, &found, &map, RTLD_DL_LINKMAP))
        return false;
    *object = (struct object){.map = map, .header = found.dli_fbase};
#endif
    return true;
}

/* The size of the build id, which is 0 if there is none, and where it is. */
static size_t find_build_id(struct object object, const unsigned char **id)
{
    if (memcmp(object.header->e_ident, ELFMAG, SELFMAG) != 0)
        return 0;
    const ElfW(Phdr) *segments =
        (const void *)((const char *)object.header + object.header->e_phoff);
    for (const ElfW(Phdr) *segment = segments; segment < segments + object.header->e_phnum;
         segment++) {
        const uintptr_t start = object.map->l_addr + segment->p_vaddr;
        const uintptr_t round = segment->p_align == 8 ? 7 : 3;
        for (uintptr_t at = start;
             segment->p_type == PT_NOTE && at + sizeof(ElfW(Nhdr)) <= start + segment->p_memsz;) {
            const ElfW(Nhdr) *note = (const void *)at;
            const uintptr_t body = (at + sizeof(*note) + note->n_namesz + round) & ~round;
            *id = (const void *)body;
            if (note->n_type == NT_GNU_BUILD_ID && note->n_namesz == sizeof("GNU"))
                return LB_MIN(note->n_descsz, LB_BUILD_ID_BYTES);
            at = (body + note->n_descsz + round) & ~round;
        }
    }
    return 0;
}

/* It calls nothing that allocates, since the lock being profiled may be malloc's. */
static void write_path(char *path, size_t size, const char *name)
{
    if (!*name) {
        if (readlink("/proc/self/exe", path, size - 1) < 0)
            *path = '\0';
        return;
    }
    size_t length = *name != '/' && getcwd(path, size - 1) ? strlen(path) : 0;
    if (length)
        path[length++] = '/';
    memcpy(path + length, name, strnlen(name, size - 1 - length));
}

static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(hash)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, LB_MIN(sizeof(word), size - at));
        hash = lb_hash_in(hash, word);
    }
    return hash;
}

uint64_t lb_frame_of(struct lb_ledger *ledger, uintptr_t address)
{
    const uint64_t no_module = address & ((UINT64_C(1) << LB_FRAME_ADDRESS_BITS) - 1);
    struct object object;
    if (!find_object(address - 1, &object))
        return no_module;
    const unsigned char *id = NULL;
    const size_t id_size = find_build_id(object, &id);
    const char *name = *object.map->l_name ? object.map->l_name : program_invocation_name;
    const uint64_t hash =
        id_size ? hash_bytes(0, id, id_size) : hash_bytes(lb_hash_in(0, 1), name, strlen(name));
    for (uint64_t probe = 0; probe < LB_MODULES; probe++) {
        const uint64_t number = (hash + probe) % LB_MODULES;
        struct lb_module *module = &ledger->modules[number];
        bool is_new;
        if (!lb_claim_entry(&module->hash, hash, &is_new))
            continue;
        if (is_new) {
            write_path(module->path, sizeof(module->path), object.map->l_name);
            module->build_id_size = (uint32_t)id_size;
            for (size_t i = 0; i < id_size; i++)
                module->build_id[i] = id[i];
        }
        return (number + 1) << LB_FRAME_ADDRESS_BITS | (address - object.map->l_addr);
    }
    return no_module;
}
