#include "measuring/outside/unwinder.h"

#include <fcntl.h>

#include "measuring/outside/frame_pointer.h"
#include "measuring/outside/modules.h"
#include "measuring/program/environment.h"
#include "measuring/program/libdw.h"

#if LB_HAS_LIBDW

enum { KEPT_MAPS = 16, MOST_READS = 8 * LB_FRAMES, PRELOAD_DEPTH = 6 };
enum { FRAME_POINTER = 6 }; /* as DWARF numbers it on x86-64; the stack pointer is next */

/*
 * A marker value for an unknown frame pointer. When libdw reads memory near it, we know that it
 * needs the real one.
 */
static const uint64_t unknown_pointer = UINT64_C(0x5a5a5a5a00000000);

/* Processes with the same map, as after a fork, share one. */
struct address_space {
    struct lb_code_map map;
    Dwfl *files;
    bool is_attached;
    uint64_t used_at;
};

/* One pass of libdw over a stack. */
struct walk {
    const struct lb_snapshot *snapshot;
    const struct address_space *space;
    uint64_t frame_pointer;
    bool lacks_frame_pointer;
    uint64_t addresses[LB_FRAMES];
    size_t depth, reads;
    struct {
        uint64_t address, word;
    } read[MOST_READS];
};

struct lb_unwinder {
    struct walk walk;
    struct address_space spaces[KEPT_MAPS];
    uint64_t uses;
    struct lb_modules modules;
};

struct lb_unwinder *lb_new_unwinder(void)
{
    return LB_NEW(struct lb_unwinder, 1);
}

static int find_file(LB_UNUSED Dwfl_Module *module, void **unwinder, LB_UNUSED const char *name,
                     Dwarf_Addr base, LB_UNUSED char **path, LB_UNUSED Elf **elf)
{
    struct lb_unwinder *self = *unwinder;
    const struct lb_code_map *map = &self->walk.space->map;
    for (size_t i = 0; i < map->mappings.count; i++) {
        const size_t number =
            map->mappings.at[i].base == base
                ? lb_module_of(&self->modules, &map->mappings.at[i], self->walk.snapshot)
                : LB_MODULES;
        if (number < LB_MODULES)
            return fcntl(self->modules.files[number], F_DUPFD_CLOEXEC, 0);
    }
    return -1;
}

/* The rules for unwinding are in the file itself, and debug files are slow to load. */
static int find_no_debug_file(LB_UNUSED Dwfl_Module *module, LB_UNUSED void **unwinder,
                              LB_UNUSED const char *name, LB_UNUSED Dwarf_Addr base,
                              LB_UNUSED const char *path, LB_UNUSED const char *link,
                              LB_UNUSED GElf_Word checksum, LB_UNUSED char **debug_path)
{
    return -1;
}

static void forget(struct address_space *space)
{
    if (space->files)
        lb_dw.dwfl_end(space->files);
    lb_free_code_map(&space->map);
    *space = (struct address_space){0};
}

void lb_keep_code_map(struct lb_unwinder *self, struct lb_code_map map)
{
    static const Dwfl_Callbacks callbacks = {.find_elf = find_file,
                                             .find_debuginfo = find_no_debug_file};
    struct address_space *oldest = self->spaces;
    for (struct address_space *space = self->spaces; space < self->spaces + KEPT_MAPS; space++) {
        if (!map.hash || space->map.hash == map.hash) {
            lb_free_code_map(&map);
            return;
        }
        oldest = space->used_at < oldest->used_at ? space : oldest;
    }
    forget(oldest);
    *oldest = (struct address_space){
        .map = map, .files = lb_dw.dwfl_begin(&callbacks), .used_at = ++self->uses};
    for (size_t i = 0; oldest->files && i < map.mappings.count; i++) {
        const struct lb_mapping *mapping = &map.mappings.at[i];
        Dwfl_Module *module =
            lb_dw.dwfl_report_module(oldest->files, mapping->path, mapping->base, mapping->end);
        void **argument;
        if (!module ||
            !lb_dw.dwfl_module_info(module, &argument, NULL, NULL, NULL, NULL, NULL, NULL))
            lb_out_of_memory();
        *argument = self;
    }
    if (!oldest->files || lb_dw.dwfl_report_end(oldest->files, NULL, NULL) != 0)
        lb_out_of_memory();
}

static pid_t the_thread(LB_UNUSED Dwfl *files, void *walk, void **thread)
{
    const bool is_first = !*thread;
    *thread = walk;
    return is_first;
}

static bool read_word(LB_UNUSED Dwfl *files, Dwarf_Addr address, Dwarf_Word *word, void *argument)
{
    struct walk *walk = argument;
    const uint64_t reach = 1 << 20;
    walk->lacks_frame_pointer |= address - (unknown_pointer - reach) < 2 * reach;
    if (walk->lacks_frame_pointer || !lb_read_word(walk->snapshot, address, word))
        return false;
    if (walk->reads < MOST_READS) {
        walk->read[walk->reads].address = address;
        walk->read[walk->reads++].word = *word;
    }
    return true;
}

static bool set_registers(Dwfl_Thread *thread, void *argument)
{
    const struct walk *walk = argument;
    const Dwarf_Word pointers[] = {walk->frame_pointer, walk->snapshot->stack_pointer};
    lb_dw.dwfl_thread_state_register_pc(thread, walk->snapshot->program_counter);
    return lb_dw.dwfl_thread_state_registers(thread, FRAME_POINTER, LB_COUNT(pointers), pointers);
}

static int add_frame(Dwfl_Frame *frame, void *argument)
{
    struct walk *walk = argument;
    Dwarf_Addr address;
    if (!lb_dw.dwfl_frame_pc(frame, &address, NULL) || !address)
        return DWARF_CB_ABORT;
    walk->addresses[walk->depth++] = address;
    return walk->depth < LB_FRAMES && lb_mapping_at(&walk->space->map, address) ? DWARF_CB_OK
                                                                                : DWARF_CB_ABORT;
}

static void walk_stack(struct walk *walk, uint64_t frame_pointer)
{
    walk->frame_pointer = frame_pointer;
    walk->lacks_frame_pointer = false;
    walk->depth = walk->reads = 0;
#if defined(__x86_64__) && defined(__LP64__)
    /* However that ends, the frames so far are good. */
    (void)lb_dw.dwfl_getthread_frames(walk->space->files, 1, add_frame, walk);
#endif
    if (!walk->depth)
        walk->addresses[walk->depth++] = walk->snapshot->program_counter;
}

static void walk_whole_stack(struct walk *walk)
{
    const struct lb_snapshot *snapshot = walk->snapshot;
    walk_stack(walk, snapshot->frame_pointer ? snapshot->frame_pointer : unknown_pointer);
    if (!walk->lacks_frame_pointer)
        return;
    uint64_t lowest = snapshot->stack_pointer;
    for (size_t i = 0; i < walk->reads; i++)
        lowest = LB_MAX(lowest, walk->read[i].address);
    const uint64_t found = lb_find_frame_pointer(snapshot, &walk->space->map,
                                                 walk->addresses[walk->depth - 1], lowest);
    if (found)
        walk_stack(walk, found);
}

static uint64_t frame_at(struct lb_unwinder *self, const struct lb_mapping *mapping,
                         uint64_t address)
{
    const size_t number = lb_module_of(&self->modules, mapping, self->walk.snapshot);
    if (number == LB_MODULES)
        return address;
    Dwfl_Module *module = lb_dw.dwfl_addrmodule(self->walk.space->files, mapping->start);
    Dwarf_Addr bias = mapping->base;
    const unsigned char *id;
    GElf_Addr where;
    const int size = module && lb_dw.dwfl_module_getelf(module, &bias)
                         ? lb_dw.dwfl_module_build_id(module, &id, &where)
                         : 0;
    if (size > 0) {
        self->modules.at[number].build_id_size = (uint32_t)LB_MIN(size, LB_BUILD_ID_BYTES);
        memcpy(self->modules.at[number].build_id, id, self->modules.at[number].build_id_size);
    }
    return (uint64_t)(number + 1) << LB_FRAME_ADDRESS_BITS | (address - bias);
}

static void describe(struct lb_unwinder *self, struct lb_unwound *unwound)
{
    const struct walk *walk = &self->walk;
    *unwound = (struct lb_unwound){0};
    for (size_t i = 0, kept = 0, read = 0; i < walk->depth; i++) {
        const uint64_t address = walk->addresses[i];
        const struct lb_mapping *mapping = lb_mapping_at(&walk->space->map, address);
        /* A frame is named by the byte before its address, which suits a return address. */
        const uint64_t shift = i == 0 && walk->snapshot->was_running;
        unwound->ends_in_generated_code = !mapping;
        if (mapping && strstr(mapping->path, LB_PROFILING_LIBRARY))
            unwound->is_in_preload |= i < PRELOAD_DEPTH;
        else
            unwound->frames[kept++] =
                mapping ? frame_at(self, mapping, address + shift) : LB_GENERATED_FRAME;
        while (i && read < walk->reads && walk->read[read].word != address)
            read++;
        if (i && read < walk->reads) {
            unwound->offsets[unwound->returns] =
                walk->read[read++].address - walk->snapshot->stack_pointer;
            unwound->addresses[unwound->returns++] = address;
        }
    }
}

bool lb_unwind(struct lb_unwinder *self, uint64_t map_hash, const struct lb_snapshot *snapshot,
               struct lb_unwound *unwound)
{
    static const Dwfl_Thread_Callbacks callbacks = {.next_thread = the_thread,
                                                    .memory_read = read_word,
                                                    .set_initial_registers = set_registers};
    struct address_space *space = self->spaces;
    while (space < self->spaces + KEPT_MAPS && space->map.hash != map_hash)
        space++;
    if (!map_hash || space == self->spaces + KEPT_MAPS)
        return false;
    space->used_at = ++self->uses;
    self->walk.snapshot = snapshot;
    self->walk.space = space;
    if (!space->is_attached)
        space->is_attached =
            lb_dw.dwfl_attach_state(space->files, NULL, 1, &callbacks, &self->walk);
    walk_whole_stack(&self->walk);
    describe(self, unwound);
    return true;
}

const struct lb_module *lb_end_unwinding(struct lb_unwinder *self)
{
    for (size_t i = 0; i < KEPT_MAPS; i++)
        forget(&self->spaces[i]);
    return self->modules.at;
}

#else

struct lb_unwinder *lb_new_unwinder(void)
{
    return NULL;
}

void lb_keep_code_map(LB_UNUSED struct lb_unwinder *self, struct lb_code_map map)
{
    lb_free_code_map(&map);
}

bool lb_unwind(LB_UNUSED struct lb_unwinder *self, LB_UNUSED uint64_t map_hash,
               LB_UNUSED const struct lb_snapshot *snapshot, LB_UNUSED struct lb_unwound *unwound)
{
    return false;
}

const struct lb_module *lb_end_unwinding(LB_UNUSED struct lb_unwinder *self)
{
    return NULL;
}

#endif
