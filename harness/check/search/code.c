#include "check/search/code.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <sys/auxv.h>

struct range {
    uint64_t member; /* an address that is known to be in it */
    enum lb_region region;
    uint64_t start, size;
};

/* The first that fits counts. */
static struct range ranges[6];

/* The linker marks the bounds of a section with these names. */
extern const char substitutes_start[] __asm__("__start_lb_substitutes");
extern const char substitutes_end[] __asm__("__stop_lb_substitutes");

/* The search can pause it between the two calls, so this stands for a wake-up at any time. */
__attribute__((section("lb_substitutes"))) static int
wait_for_nothing(LB_UNUSED pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    const int error = pthread_mutex_unlock(mutex);
    return error ? error : pthread_mutex_lock(mutex);
}

void lb_wake_for_no_reason(struct lb_player *player)
{
    player->registers.next = (uintptr_t)wait_for_nothing;
}

static int find_ranges(struct dl_phdr_info *object, LB_UNUSED size_t size, LB_UNUSED void *unused)
{
    uint64_t start = UINT64_MAX;
    uint64_t end = 0;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD) {
            start = LB_MIN(start, object->dlpi_addr + segment->p_vaddr);
            end = LB_MAX(end, object->dlpi_addr + segment->p_vaddr + segment->p_memsz);
        }
    }
    for (struct range *range = ranges; range < ranges + LB_COUNT(ranges); range++)
        if (range->member >= start && range->member < end && !range->size)
            *range = (struct range){range->member, range->region, start, end - start};
    return 0;
}

static uint64_t address_of(const char *function)
{
    return (uintptr_t)dlsym(RTLD_DEFAULT, function);
}

static void give_role(enum lb_role role, const char *const functions[])
{
    for (; *functions; functions++)
        if (address_of(*functions))
            lb_instruction_at(address_of(*functions))->role = (uint8_t)role;
}

void lb_survey_code(void)
{
    give_role(LB_USES_RWLOCK,
              (const char *[]){"pthread_rwlock_rdlock", "pthread_rwlock_wrlock",
                               "pthread_rwlock_tryrdlock", "pthread_rwlock_trywrlock",
                               "pthread_rwlock_timedrdlock", "pthread_rwlock_timedwrlock",
                               "pthread_rwlock_clockrdlock", "pthread_rwlock_clockwrlock",
                               "pthread_rwlock_unlock", NULL});
    give_role(LB_WAITS_ON_CONDITION, (const char *[]){"pthread_cond_wait", "pthread_cond_timedwait",
                                                      "pthread_cond_clockwait", NULL});
    give_role(LB_FREES, (const char *[]){"free", NULL});
    give_role(LB_UNMAPS, (const char *[]){"munmap", NULL});
    give_role(LB_ANNOUNCES, (const char *[]){"lb_announce", NULL});
    const uint64_t substitutes = (uintptr_t)substitutes_start;
    ranges[0] =
        (struct range){0, LB_OUR_CODE, substitutes, (uintptr_t)substitutes_end - substitutes};
    ranges[1] = (struct range){.member = address_of("lb_announce"), .region = LB_OUR_CODE};
    ranges[2] = (struct range){.member = address_of("sem_post"), .region = LB_C_LIBRARY};
    ranges[3] = (struct range){.member = getauxval(AT_SYSINFO_EHDR), .region = LB_C_LIBRARY};
    ranges[4] = (struct range){.member = getauxval(AT_BASE), .region = LB_LOADER};
    ranges[5] =
        (struct range){.member = (uintptr_t)lb_setup.type->write_lock, .region = LB_OWN_CODE};
    (void)dl_iterate_phdr(find_ranges, NULL); /* It returns find_ranges' 0. */
}

static enum lb_region region_of(uint64_t address)
{
    for (const struct range *range = ranges; range < ranges + LB_COUNT(ranges); range++)
        if (address - range->start < range->size)
            return range->region;
    return LB_OTHER_LIBRARY;
}

static struct lb_instruction *look_up(uint64_t address)
{
    struct lb_instruction *instruction = lb_instruction_at(address);
    if (!instruction)
        lb_cannot_search("it has too much code");
    if (!instruction->region)
        instruction->region = (uint8_t)region_of(address);
    return instruction;
}

const struct lb_instruction *lb_next_instruction(struct lb_player *player)
{
    const uint64_t address = player->registers.next;
    static struct lb_instruction none;
    static struct lb_instruction *latest = &none;
    struct lb_instruction *instruction = latest->successor;
    if (LB_UNLIKELY(!instruction || instruction->address != address))
        instruction = latest->successor = look_up(address);
    latest = instruction;
    player->place.is_midway = player->registers.is_midway;
    if (instruction->region == LB_C_LIBRARY) {
        if (!player->place.library) {
            player->place.library = address;
            player->is_trusted = instruction->role != LB_USES_RWLOCK;
            player->has_looked = player->has_slept = false;
        }
        return instruction;
    }
    player->place.library = 0;
    player->is_trusted = false;
    /* A jump through a table of the linker's has no line of its own. */
    if (instruction->region != LB_OUR_CODE && instruction->effect != LB_DOES_NOTHING &&
        (instruction->effect != LB_JUMPS || instruction->target))
        player->place.site = address;
    return instruction;
}
