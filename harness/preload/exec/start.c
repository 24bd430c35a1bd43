#include "preload/exec/start.h"

#include <dlfcn.h>
#include <limits.h>
#include <sys/resource.h>

#include "core/builtin.h"
#include "core/manifest.h"
#include "preload/exec/allocator.h"
#include "preload/exec/caller.h"
#include "preload/exec/fork.h"
#include "preload/exec/futex_lock.h"
#include "preload/exec/keys.h"
#include "preload/exec/mutexes.h"
#include "preload/exec/records.h"
#include "support/forward.h"

static const struct {
    const char *name, *module, *remedy;
    uint32_t groups;
} peers[] = {
#include "peer_rows.h"
    {NULL, NULL, NULL, 0}};

static struct lb_tally own_tally;
struct lb_tally *lb_tally = &own_tally;
struct lb_lock_type lb_stand_ins[LB_TARGETS];
bool lb_is_embedding;
static bool started;

/* This library is in lib/lockbench/preload/, and the peers' adapters are one folder up. */
static const char *adapter_of(const char *name, uint32_t unwanted_groups)
{
    static char path[PATH_MAX];
    for (size_t i = 0; peers[i].name; i++) {
        Dl_info self;
        if (strcmp(peers[i].name, name) != 0 || peers[i].groups & unwanted_groups ||
            !dladdr(path, &self))
            continue;
        const int folder = (int)(basename(self.dli_fname) - self.dli_fname);
        if (snprintf(path, sizeof(path), "%.*s../%s.so", folder, self.dli_fname, peers[i].module) <
            (int)sizeof(path))
            return path;
    }
    return NULL;
}

static bool load_from(const char *path, const char *name, struct lb_lock_type *stand_in)
{
    lb_keep_keys_private();
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        lb_give_up("cannot load the lock '%s': %s", name, dlerror());
    const struct lb_plugin_manifest *manifest = dlsym(library, "lb_plugin");
    struct lb_refusal refusal;
    if (!lb_accept_manifest(manifest, &refusal))
        lb_give_up("'%s' is not a plug-in for this lockbench: %s", path, refusal.text);
    for (size_t i = 0; i < manifest->count; i++) {
        const struct lb_lock_type *type = manifest->types[i];
        if (type && type->name && strcmp(type->name, name) == 0 &&
            !lb_adopt_descriptor(manifest, i, stand_in, &refusal))
            lb_give_up("%s: %s", path, refusal.text);
    }
    return stand_in->name != NULL;
}

LB_FORWARD(read_in_glibc, (void)lb_glibc.rwlock_rdlock(lock))
LB_FORWARD(write_in_glibc, (void)lb_glibc.rwlock_wrlock(lock))
LB_FORWARD(unlock_in_glibc, (void)lb_glibc.rwlock_unlock(lock))

/* Through wrapped.c, glibc's own lock would be one jump further away than any other. */
static void shorten_way_to_glibc(struct lb_lock_type *stand_in)
{
    if (stand_in->read_lock != lb_pthread_type.read_lock)
        return;
    stand_in->read_lock = read_in_glibc;
    stand_in->write_lock = write_in_glibc;
    stand_in->read_unlock = stand_in->write_unlock = unlock_in_glibc;
}

/* A variable's value, or NULL if it is unset or empty. */
static const char *setting(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value && *value ? value : NULL;
}

/* Later failures leave single locks to glibc. That must not quietly happen to all of them. */
static void require_working_init(const struct lb_lock_type *stand_in)
{
    if (!stand_in->init)
        return;
    void *spare = lb_take_storage(stand_in->size);
    const int error = stand_in->init(spare);
    if (error)
        lb_give_up("init of the lock '%s' failed: %s", stand_in->name, strerror(error));
    if (stand_in->destroy)
        stand_in->destroy(spare);
}

static void choose_stand_in(enum lb_target target, const char *variable, const char *plugin)
{
    if (!setting(variable))
        return;
    struct lb_lock_type *stand_in = &lb_stand_ins[target];
    const char *name = lb_full_name(target, setting(variable));
    /* A plug-in may have a name from the group lock-free, whose own locks cannot serve here. */
    const char *adapter = adapter_of(name, plugin ? LB_GROUP_LOCK_FREE & ~LB_GROUP_ALL : 0);
    const struct lb_lock_type *builtin = lb_find_lock(name);
    const char *library = adapter ? adapter : plugin;
    if (builtin && !(plugin && lb_needs_restructuring(lb_kind_of(builtin))))
        *stand_in = *builtin;
    else if (!library || !load_from(library, name, stand_in))
        lb_give_up("%s: unknown lock '%s'; 'lockbench list' shows them all", variable, name);
    if (lb_kind_of(stand_in) != LB_DROP_IN)
        lb_give_up("%s: '%s' cannot replace %s", variable, name,
                   target == LB_RWLOCKS ? "an rwlock" : "a mutex");
}

bool lb_is_adaptive(void)
{
    return lb_stand_ins[LB_RWLOCKS].read_lock == lb_adaptive_type.read_lock;
}

static bool lives_in_records(enum lb_target target)
{
    return lb_stand_ins[target].name &&
           !(target == LB_RWLOCKS ? lb_is_adaptive() : lb_lives_in_mutex(&lb_stand_ins[target]));
}

bool lb_needs_records(void)
{
    return lives_in_records(LB_RWLOCKS) || lives_in_records(LB_MUTEXES);
}

static void choose_stand_ins(void)
{
    const char *plugin = setting(LB_PLUGIN_VARIABLE);
    const char *mutex_plugin = setting(LB_MUTEX_PLUGIN_VARIABLE);
    /* Only `race` may choose neither, to see what the program uses. */
    if (!setting(LB_LOCK_VARIABLE) && !setting(LB_MUTEX_VARIABLE) && !setting(LB_TALLY_VARIABLE))
        lb_give_up("%s or %s must name the lock to use, as in %s=adaptive", LB_LOCK_VARIABLE,
                   LB_MUTEX_VARIABLE, LB_MUTEX_VARIABLE);
    choose_stand_in(LB_RWLOCKS, LB_LOCK_VARIABLE, plugin);
    choose_stand_in(LB_MUTEXES, LB_MUTEX_VARIABLE, mutex_plugin ? mutex_plugin : plugin);
    if (!lb_needs_records())
        return;
    if (lives_in_records(LB_MUTEXES))
        lb_find_allocator();
    lb_enable_heavy_fence();
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        require_working_init(&lb_stand_ins[target]);
    shorten_way_to_glibc(&lb_stand_ins[LB_RWLOCKS]);
    lb_watch_for_forks();
}

void lb_begin_embedding(void)
{
    lb_set_flag(&lb_tally->of[LB_RWLOCKS].used);
    lb_store(&lb_is_embedding, true, RELAXED);
}

bool lb_has_started(void)
{
    return lb_load(&started, ACQUIRE); /* Pairs with the store in lb_start. */
}

bool lb_start(void)
{
    static uint32_t mutex;
    /* Loading a library runs code that may lock. Those rwlocks stay glibc's, and need no more. */
    if (LB_LIKELY(lb_has_started()) || LB_MINE(lb_my).inside)
        return true;
    if (!lb_find_glibc())
        return false;
    const struct lb_caller caller = lb_save_caller();
    LB_MINE(lb_my).inside++;
    lb_futex_lock(&mutex);
    if (!started) {
        struct lb_tally *board = lb_open_board(LB_TALLY_VARIABLE, sizeof(*board));
        lb_tally = board ? board : lb_tally;
        choose_stand_ins();
        lb_add(&lb_tally->processes, UINT64_C(1), RELAXED);
        lb_store(&started, true, RELEASE);
    }
    lb_futex_unlock(&mutex);
    LB_MINE(lb_my).inside--;
    return lb_restore_caller(caller, true);
}

/* By its first lock, a program may have cleared its environment or shut itself in. */
__attribute__((constructor)) static void start_early(void)
{
    const int saved = errno;
    (void)lb_start();
    errno = saved;
}

/* Only to a person, since the streams are the program's; and not if a child may have locked. */
__attribute__((destructor)) static void announce_if_unused(void)
{
    const char *announcer = getenv(LB_ANNOUNCER_VARIABLE);
    struct rusage children;
    if (!announcer || strtol(announcer, NULL, 10) != getpid() || !isatty(STDERR_FILENO) ||
        getrusage(RUSAGE_CHILDREN, &children) != 0 || children.ru_maxrss != 0)
        return;
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        if (lb_stand_ins[target].name && !lb_load(&lb_tally->of[target].used, RELAXED))
            (void)dprintf(STDERR_FILENO,
                          "lockbench: note: the program took no %s, so '%s' was not used\n",
                          lb_target_name(target), lb_stand_ins[target].name);
}
