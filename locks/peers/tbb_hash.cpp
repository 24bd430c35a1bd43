// oneTBB's concurrent_hash_map. It locks a bucket to find an entry, and the entry while it is used.
#include <lockbench/lock.hpp>
#include <lockbench/map.h>
#include <oneapi/tbb/concurrent_hash_map.h>

namespace
{

// AddressSanitizer cannot see what the library's own allocator frees.
#ifdef LB_SANITIZED
using table = tbb::concurrent_hash_map<uint64_t, lb_map_value, tbb::tbb_hash_compare<uint64_t>,
                                       std::allocator<std::pair<const uint64_t, lb_map_value>>>;
#else
using table = tbb::concurrent_hash_map<uint64_t, lb_map_value>;
#endif

int reserve(void *map, size_t keys) noexcept
{
    try {
        static_cast<table *>(map)->rehash(keys);
        return 0;
    } catch (const std::bad_alloc &) {
        return ENOMEM;
    }
}

void look_up(void *map, void *, lb_map_request *request)
{
    table::const_accessor entry;
    const bool is_present = static_cast<const table *>(map)->find(entry, request->key);
    request->read(request, is_present ? &entry->second : nullptr);
}

void update(void *map, void *, lb_map_request *request)
{
    table &entries = *static_cast<table *>(map);
    table::accessor entry;
    const bool is_new = entries.insert(entry, request->key);
    if (!request->change(request, is_new ? nullptr : &entry->second, &entry->second))
        entries.erase(entry);
}

constexpr lb_lock_type hash = [] {
    lb_lock_type type = lb_describe_storage<table>(
        "tbb-hash", "oneTBB's concurrent_hash_map: a lock in each bucket and each entry", 0);
    type.map_look_up = look_up;
    type.map_update = update;
    type.map_reserve = reserve;
    return type;
}();

} // namespace

LB_PLUGIN(&hash)
