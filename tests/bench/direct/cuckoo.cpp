#include <libcuckoo/cuckoohash_map.hh>

#include "loop.h"

namespace
{

using table = libcuckoo::cuckoohash_map<uint64_t, direct_value>;
table *entries;

DIRECT_INLINE void look_up(uint32_t key)
{
    entries->find_fn(lb_mix(key), [](const direct_value &value) { direct_verify(&value); });
}

DIRECT_INLINE void update(uint32_t key, uint64_t *random)
{
    const auto is_removed = [=](direct_value &value) {
        value = direct_next(key, &value, random);
        return !value.entry;
    };
    entries->uprase_fn(lb_mix(key), is_removed, direct_next(key, nullptr, random));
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

const direct_library direct_cuckoo = {"cuckoo", fill, nullptr, on_map, nullptr};
