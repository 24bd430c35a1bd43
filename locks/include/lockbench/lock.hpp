// Describes any C++ class that has the members of std::shared_mutex. Needs C++17.
#ifndef LOCKBENCH_LOCK_HPP
#define LOCKBENCH_LOCK_HPP

#include <cerrno>
#include <lockbench/lock.h>
#include <new>

template <typename Mutex>
constexpr lb_lock_type lb_describe(const char *name, const char *summary, uint64_t traits) noexcept
{
    static_assert(alignof(Mutex) <= LB_CACHE_LINE, "storage is aligned to LB_CACHE_LINE only");
    lb_lock_type type{};
    type.name = name;
    type.summary = summary;
    type.size = sizeof(Mutex);
    type.traits = traits;
    type.init = [](void *lock) noexcept -> int {
        try {
            new (lock) Mutex;
            return 0;
        } catch (const std::bad_alloc &) {
            return ENOMEM;
        } catch (...) {
            return EINVAL;
        }
    };
    type.destroy = [](void *lock) noexcept { static_cast<Mutex *>(lock)->~Mutex(); };
    // Not noexcept, which would add a stack frame to each call. An exception still ends the
    // program.
    type.read_lock = [](void *lock, void *) { static_cast<Mutex *>(lock)->lock_shared(); };
    type.read_unlock = [](void *lock, void *) { static_cast<Mutex *>(lock)->unlock_shared(); };
    type.write_lock = [](void *lock, void *) { static_cast<Mutex *>(lock)->lock(); };
    type.write_unlock = [](void *lock, void *) { static_cast<Mutex *>(lock)->unlock(); };
    type.try_read_lock = [](void *lock, void *) noexcept -> bool {
        return static_cast<Mutex *>(lock)->try_lock_shared();
    };
    type.try_write_lock = [](void *lock, void *) noexcept -> bool {
        return static_cast<Mutex *>(lock)->try_lock();
    };
    return type;
}

#endif
