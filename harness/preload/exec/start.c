#include "preload/exec/start.h"

#include <dlfcn.h>
#include <limits.h>
#include <sys/resource.h>

#include "core/builtin.h"
#include "preload/exec/caller.h"
#include "preload/exec/fork.h"
#include "preload/exec/keys.h"
#include "preload/exec/mutex.h"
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
struct lb_lock_type lb_stand_in;
bool lb_is_embedding;
static bool started;

/* This library is in lib/lockbench/preload/, and the peers' adapters are one folder up. */
static const char *adapter_of(const char *name)
{
    static char path[PATH_MAX];
    for (size_t i = 0; peers[i].name; i++) {
        Dl_info self;
        if (strcmp(peers[i].name, name) != 0 || !dladdr(path, &self))
            continue;
        const int folder = (int)(basename(self.dli_fname) - self.dli_fname);
        if (snprintf(path, sizeof(path), "%.*s../%s.so", folder, self.dli_fname, peers[i].module) <
            (int)sizeof(path))
            return path;
    }
    return NULL;
}

static bool load_from(const char *path, const char *name)
{
    lb_keep_keys_private();
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        lb_give_up("cannot load the lock '%s': %s", name, dlerror());
    const struct lb_plugin_manifest *manifest = dlsym(library, "lb_plugin");
    if (!manifest || manifest->abi_version != LB_ABI_VERSION)
        lb_give_up("'%s' is not a plug-in for this lockbench", path);
    for (size_t i = 0; i < manifest->count; i++) {
        const struct lb_lock_type *type = manifest->types[i];
        if (type && type->name && strcmp(type->name, name) == 0)
            memcpy(&lb_stand_in, type, LB_MIN(manifest->descriptor_size, sizeof(lb_stand_in)));
    }
    return lb_stand_in.name != NULL;
}

LB_FORWARD(read_in_glibc, (void)lb_glibc.rwlock_rdlock(lock))
LB_FORWARD(write_in_glibc, (void)lb_glibc.rwlock_wrlock(lock))
LB_FORWARD(unlock_in_glibc, (void)lb_glibc.rwlock_unlock(lock))

/* Through wrapped.c, glibc's own lock would be one jump further away than any other. */
static void shorten_way_to_glibc(void)
{
    if (lb_stand_in.read_lock != lb_pthread_type.read_lock)
        return;
    lb_stand_in.read_lock = read_in_glibc;
    lb_stand_in.write_lock = write_in_glibc;
    lb_stand_in.read_unlock = lb_stand_in.write_unlock = unlock_in_glibc;
}

static void choose_stand_in(void)
{
    const char *name = secure_getenv(LB_LOCK_VARIABLE);
    const char *plugin = secure_getenv(LB_PLUGIN_VARIABLE);
    if (!name || !*name)
        lb_give_up("%s must name the lock to use, as in %s=adaptive", LB_LOCK_VARIABLE,
                   LB_LOCK_VARIABLE);
    const char *adapter = adapter_of(name);
    const char *library = adapter ? adapter : plugin;
    if (lb_find_lock(name))
        lb_stand_in = *lb_find_lock(name);
    else if (!library || !*library || !load_from(library, name))
        lb_give_up("%s: unknown lock '%s'; 'lockbench list' shows them all", LB_LOCK_VARIABLE,
                   name);
    if (lb_kind_of(&lb_stand_in) != LB_DROP_IN || !lb_stand_in.read_lock ||
        !lb_stand_in.read_unlock || !lb_stand_in.write_lock || !lb_stand_in.write_unlock)
        lb_give_up("%s: '%s' cannot replace an rwlock", LB_LOCK_VARIABLE, name);
}

/* Later failures leave single rwlocks to glibc. That must not quietly happen to all of them. */
static void require_working_init(void)
{
    if (!lb_stand_in.init)
        return;
    void *trial = lb_take_storage(lb_stand_in.size);
    const int error = lb_stand_in.init(trial);
    if (error)
        lb_give_up("init of the lock '%s' failed: %s", lb_stand_in.name, strerror(error));
    if (lb_stand_in.destroy)
        lb_stand_in.destroy(trial);
}

bool lb_is_adaptive(void)
{
    return lb_stand_in.read_lock == lb_adaptive_type.read_lock;
}

void lb_begin_embedding(void)
{
    lb_store(&lb_tally->swapped, UINT64_C(1), RELAXED);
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
    lb_mutex_lock(&mutex);
    if (!started) {
        struct lb_tally *board = lb_open_board(LB_TALLY_VARIABLE, sizeof(*board));
        lb_tally = board ? board : lb_tally;
        choose_stand_in();
        if (!lb_is_adaptive()) {
            lb_enable_heavy_fence();
            require_working_init();
            shorten_way_to_glibc();
            lb_watch_for_forks();
        }
        lb_add(&lb_tally->processes, UINT64_C(1), RELAXED);
        lb_store(&started, true, RELEASE);
    }
    lb_mutex_unlock(&mutex);
    LB_MINE(lb_my).inside--;
    return lb_restore_caller(caller, true);
}

/* By its first rwlock, a program may have cleared its environment or shut itself in. */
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
    if (!lb_load(&lb_tally->swapped, RELAXED) && announcer &&
        strtol(announcer, NULL, 10) == getpid() && isatty(STDERR_FILENO) &&
        getrusage(RUSAGE_CHILDREN, &children) == 0 && children.ru_maxrss == 0)
        (void)dprintf(STDERR_FILENO,
                      "lockbench: note: the program took no rwlock, so '%s' was not used\n",
                      lb_stand_in.name);
}
