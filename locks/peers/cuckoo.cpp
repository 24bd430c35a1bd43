// libcuckoo's hash table. Readers and writers alike lock the two buckets that a key can be in.
#include <libcuckoo/cuckoohash_map.hh>
#include <lockbench/lock.hpp>
#include <lockbench/map.h>

namespace
{

// The library's default size is for a quarter of a million keys. `reserve` gives the true one.
struct table : libcuckoo::cuckoohash_map<uint64_t, lb_map_value> {
    table() : cuckoohash_map(1)
    {
    }
};

int reserve(void *map, size_t keys) noexcept
{
    try {
        static_cast<table *>(map)->reserve(keys);
        return 0;
    } catch (const std::exception &) {
        return ENOMEM;
    }
}

void look_up(void *map, void *, lb_map_request *request)
{
    const auto read = [request](const lb_map_value &value) { request->read(request, &value); };
    if (!static_cast<const table *>(map)->find_fn(request->key, read))
        request->read(request, nullptr);
}

// The library turns this into a value only if the key is absent, and under the buckets' locks.
struct first_value {
    lb_map_request *request;

    operator lb_map_value() const
    {
        lb_map_value value;
        request->change(request, nullptr, &value);
        return value;
    }
};

void update(void *map, void *, lb_map_request *request)
{
    const auto is_removed = [request](lb_map_value &value) {
        return !request->change(request, &value, &value);
    };
    static_cast<table *>(map)->uprase_fn(request->key, is_removed, first_value{request});
}

constexpr lb_lock_type cuckoo = [] {
    lb_lock_type type = lb_describe_storage<table>(
        "cuckoo", "libcuckoo's hash table: readers and writers spin for a key's two buckets", 0);
    type.map_look_up = look_up;
    type.map_update = update;
    type.map_reserve = reserve;
    return type;
}();

} // namespace

LB_PLUGIN(&cuckoo)
