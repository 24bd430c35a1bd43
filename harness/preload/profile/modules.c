#include "preload/profile/modules.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <string.h>
#include <sys/auxv.h>

#include "preload/profile/paths.h"
#include "support/compiler.h"

typedef ElfW(Phdr) segment_header;

struct object {
    uintptr_t address; /* any one within it */
    uintptr_t bias;
    const char *name;
    const segment_header *segments;
    size_t segment_count;
};

#if __GLIBC_PREREQ(2, 35)
/* This takes no lock. */
static bool find_object(struct object *object)
{
    struct dl_find_object found;
    if (_dl_find_object((void *)object->address, &found) != 0)
        return false;
    const ElfW(Ehdr) *header = found.dlfo_map_start;
    object->bias = found.dlfo_link_map->l_addr;
    object->name = found.dlfo_link_map->l_name;
    /* A program with gaps between its segments is found as one segment, with no header. */
    if (!*object->name) {
        object->segments = (const segment_header *)getauxval(AT_PHDR);
        object->segment_count = getauxval(AT_PHNUM);
    } else if (memcmp(header->e_ident, ELFMAG, SELFMAG) == 0) {
        object->segments = (const void *)((const char *)header + header->e_phoff);
        object->segment_count = header->e_phnum;
    }
    return true;
}
#else
static int take_if_found(struct dl_phdr_info *module, LB_UNUSED size_t size, void *argument)
{
    struct object *object = argument;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const segment_header *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            object->address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            *object = (struct object){.bias = module->dlpi_addr,
                                      .name = module->dlpi_name,
                                      .segments = module->dlpi_phdr,
                                      .segment_count = module->dlpi_phnum};
            return 1;
        }
    }
    return 0;
}

/* Unlike dladdr, this does not wait for a dlopen, whose constructors may wait for our caller. */
static bool find_object(struct object *object)
{
    return dl_iterate_phdr(take_if_found, object);
}
#endif

/* The size of the build id, which is 0 if there is none, and where it is. */
static size_t find_build_id(const struct object *object, const unsigned char **id)
{
    for (size_t i = 0; i < object->segment_count; i++) {
        const segment_header *segment = &object->segments[i];
        const uintptr_t start = object->bias + segment->p_vaddr;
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

static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(hash)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, LB_MIN(sizeof(word), size - at));
        hash = lb_hash_in(hash, word);
    }
    return hash;
}

static void note_place(struct lb_module *module, const struct object *object)
{
    module->bias = object->bias;
    for (size_t i = 0; i < object->segment_count; i++) {
        const segment_header *segment = &object->segments[i];
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X) {
            module->code_start = object->bias + segment->p_vaddr;
            module->code_end = module->code_start + segment->p_memsz;
        }
    }
}

uint64_t lb_frame_of(struct lb_ledger *ledger, uintptr_t address)
{
    const uint64_t no_module = address & ((UINT64_C(1) << LB_FRAME_ADDRESS_BITS) - 1);
    struct object object = {.address = address - 1};
    if (!find_object(&object))
        return no_module;
    const unsigned char *id = NULL;
    const size_t id_size = find_build_id(&object, &id);
    const char *name = *object.name ? object.name : program_invocation_name;
    const uint64_t hash =
        id_size ? hash_bytes(0, id, id_size) : hash_bytes(lb_hash_in(0, 1), name, strlen(name));
    for (uint64_t probe = 0; probe < LB_MODULES; probe++) {
        const uint64_t number = (hash + probe) % LB_MODULES;
        struct lb_module *module = &ledger->modules[number];
        bool is_new;
        if (!lb_claim_entry(&module->hash, hash, &is_new))
            continue;
        if (is_new) {
            lb_write_paths(module, object.name);
            note_place(module, &object);
            module->build_id_size = (uint32_t)id_size;
            for (size_t i = 0; i < id_size; i++)
                module->build_id[i] = id[i];
        }
        return (number + 1) << LB_FRAME_ADDRESS_BITS | (address - object.bias);
    }
    return no_module;
}
