#include <oneapi/tbb/concurrent_hash_map.h>

#include "loop.h"

namespace
{

using table = tbb::concurrent_hash_map<uint64_t, direct_value>;
table *entries;

DIRECT_INLINE void look_up(uint32_t key)
{
    table::const_accessor entry;
    if (entries->find(entry, lb_mix(key)))
        direct_verify(&entry->second);
}

DIRECT_INLINE void update(uint32_t key, uint64_t *random)
{
    table::accessor entry;
    const bool is_new = entries->insert(entry, lb_mix(key));
    entry->second = direct_next(key, is_new ? nullptr : &entry->second, random);
    if (!entry->second.entry)
        entries->erase(entry);
}

void fill()
{
    entries = new table(DIRECT_KEYS);
    direct_fill(update);
}

uint64_t on_map(const direct_order *order)
{
    return direct_loop(order, DIRECT_KEYS, look_up, update, nullptr);
}

} // namespace

const direct_library direct_tbb_hash = {"tbb-hash", fill, nullptr, on_map, nullptr};
