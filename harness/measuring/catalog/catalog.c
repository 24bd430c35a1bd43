#include "measuring/catalog/catalog.h"

#include "base/file.h"
#include "base/message.h"
#include "base/wording.h"
#include "core/builtin.h"
#include "measuring/process/child.h"
#include "support/clock.h"

static const struct {
    const char *name;
    enum lb_lock_group bits;
} groups[] = {{"default", LB_GROUP_DEFAULT},
              {"textbook", LB_GROUP_TEXTBOOK},
              {"peers", LB_GROUP_PEERS},
              {"lock-free", LB_GROUP_LOCK_FREE},
              {"all", LB_GROUP_ALL}};

/* Peers are known by name even where they were not built, so that we can say what to install. */
static const struct lb_peer {
    const char *name, *module, *remedy;
    uint32_t groups;
} peers[] = {
#include "peer_rows.h"
};

/* Peers are loaded only on demand: each library makes every trial's fork slower. */
const struct lb_lock_type *lb_load_entry(struct lb_entry *entry)
{
    const struct lb_peer *peer = entry->peer;
    if (entry->type || entry->why_missing)
        return entry->type;
    const char *path = lb_installed_path(lb_format("lib/lockbench/%s.so", peer->module));
    lb_lock_list locks = {0};
    const char *problem = lb_exists(path) ? lb_load_plugin(path, &locks) : NULL;
    for (size_t i = 0; i < locks.count; i++)
        if (lb_equal(locks.at[i]->name, peer->name))
            entry->type = locks.at[i];
    if (entry->type)
        return entry->type;
    entry->why_missing = problem ? lb_format("cannot be loaded (%s); %s", problem, peer->remedy)
                                 : lb_format("was not built; %s and build again", peer->remedy);
    return NULL;
}

static struct lb_entry *find(lb_catalog catalog, const char *name)
{
    for (size_t i = 0; i < catalog.count; i++)
        if (lb_equal(catalog.at[i].name, name))
            return &catalog.at[i];
    return NULL;
}

static uint32_t find_group(const char *name)
{
    for (size_t i = 0; i < LB_COUNT(groups); i++)
        if (lb_equal(groups[i].name, name))
            return groups[i].bits;
    return 0;
}

void lb_add_plugin(lb_catalog *catalog, const char *library, const char *flag, const char *path)
{
    lb_lock_list locks = {0};
    const char *problem = lb_load_plugin(library, &locks);
    if (problem)
        lb_die(LB_EXIT_USAGE, "%s %s: %s", flag, path, problem);
    for (size_t i = 0; i < locks.count; i++) {
        const char *name = locks.at[i]->name;
        struct lb_entry *taken = find(*catalog, name);
        /* Plug-ins had the names of the group lock-free before we did, so they keep them. */
        const uint32_t bits = taken ? taken->groups : find_group(name);
        if ((taken || bits) && (bits & LB_GROUP_LOCK_FREE) != LB_GROUP_LOCK_FREE)
            lb_die(LB_EXIT_USAGE, "%s %s: duplicate name: '%s' is already taken by %s", flag, path,
                   name, taken && taken->plugin ? taken->plugin : "lockbench");
        const struct lb_entry entry = {.name = name,
                                       .type = locks.at[i],
                                       .groups = LB_GROUP_DEFAULT,
                                       .flag = flag,
                                       .plugin = path};
        if (taken)
            *taken = entry;
        else
            LB_PUSH(*catalog, entry);
    }
}

lb_catalog lb_catalog_load(lb_strings plugins)
{
    lb_catalog catalog = {0};
    for (size_t i = 0; lb_builtin_at(i); i++) {
        const struct lb_builtin *builtin = lb_builtin_at(i);
        const struct lb_entry entry = {
            .name = builtin->type->name, .type = builtin->type, .groups = builtin->groups};
        LB_PUSH(catalog, entry);
    }
    for (size_t i = 0; i < LB_COUNT(peers); i++)
        LB_PUSH(catalog, ((struct lb_entry){
                             .name = peers[i].name, .groups = peers[i].groups, .peer = &peers[i]}));
    for (size_t i = 0; i < plugins.count; i++)
        lb_add_plugin(&catalog, plugins.at[i], "--plugin", plugins.at[i]);
    return catalog;
}

static void try_init(const void *type, void *reply)
{
    struct lb_lock lock;
    int *error = reply;
    *error = lb_lock_create(&lock, type);
    if (*error == 0)
        lb_lock_destroy(&lock);
}

/* It runs in a child, being the user's code. If it crashes or hangs, the trials will say so. */
static void require_working_init(const struct lb_entry *entry)
{
    int error = 0;
    const struct lb_outcome outcome = lb_run_child(&(struct lb_job){.body = try_init,
                                                                    .input = entry->type,
                                                                    .reply = &error,
                                                                    .reply_size = sizeof(error),
                                                                    .patience_ns = 2 * LB_SECOND});
    if (outcome.ending == LB_INTERRUPTED)
        lb_die(LB_EXIT_INTERRUPTED, "interrupted");
    if (error)
        lb_die(LB_EXIT_USAGE, "%s %s: init of lock '%s' failed: %s", entry->flag, entry->plugin,
               entry->name, strerror(error));
}

static void choose(lb_lock_list *chosen, const struct lb_entry *entry)
{
    for (size_t i = 0; i < chosen->count; i++)
        if (chosen->at[i] == entry->type)
            return;
    if (entry->plugin && entry->type->init)
        require_working_init(entry);
    LB_PUSH(*chosen, entry->type);
}

bool lb_is_group(const char *name)
{
    return find_group(name) != 0;
}

const struct lb_entry *lb_require_entry(lb_catalog catalog, const char *name, const char *flag)
{
    struct lb_entry *entry = find(catalog, name);
    if (entry && lb_load_entry(entry))
        return entry;
    if (entry)
        lb_die(LB_EXIT_USAGE, "%s: %s %s", flag, entry->name, entry->why_missing);
    if (lb_is_group(name))
        lb_die(LB_EXIT_USAGE, "%s: '%s' is a group; name one lock", flag, name);
    lb_strings known = {0};
    for (size_t i = 0; i < catalog.count; i++)
        LB_PUSH(known, catalog.at[i].name);
    for (size_t i = 0; i < LB_COUNT(groups); i++)
        LB_PUSH(known, groups[i].name);
    lb_die(LB_EXIT_USAGE, "%s: unknown lock '%s'%s; 'lockbench list' shows them all", flag, name,
           lb_suggestion(name, known, ""));
}

lb_lock_list lb_catalog_select(lb_catalog catalog, const char *names)
{
    const lb_strings wanted = lb_split(names, ',');
    lb_lock_list chosen = {0};
    for (size_t i = 0; i < wanted.count; i++) {
        const uint32_t group = find(catalog, wanted.at[i]) ? 0 : find_group(wanted.at[i]);
        if (!group)
            choose(&chosen, lb_require_entry(catalog, wanted.at[i], "--locks"));
        for (struct lb_entry *entry = catalog.at; group && entry < catalog.at + catalog.count;
             entry++)
            if ((entry->groups & group) == group && lb_load_entry(entry))
                choose(&chosen, entry);
    }
    return chosen;
}

lb_strings lb_catalog_plugin_names(lb_catalog catalog)
{
    lb_strings names = {0};
    for (size_t i = 0; i < catalog.count; i++)
        if (catalog.at[i].plugin)
            LB_PUSH(names, catalog.at[i].name);
    return names;
}

lb_strings lb_group_names(const struct lb_entry *entry)
{
    lb_strings names = {0};
    for (size_t i = 0; i < LB_COUNT(groups); i++)
        if ((entry->groups & groups[i].bits) == groups[i].bits)
            LB_PUSH(names, groups[i].name);
    return names;
}
