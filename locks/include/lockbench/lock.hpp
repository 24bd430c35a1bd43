// Describes any C++ class that has the members of std::shared_mutex, and any of the timed
// members of std::shared_timed_mutex. Needs C++17.
#ifndef LOCKBENCH_LOCK_HPP
#define LOCKBENCH_LOCK_HPP

#include <cerrno>
#include <chrono>
#include <lockbench/lock.h>
#include <new>
#include <type_traits>

namespace lb_detail
{

using clock = std::chrono::steady_clock; // CLOCK_MONOTONIC
using timed_call = bool (*)(void *lock, void *thread, const timespec *deadline);

// A deadline that is centuries away must not overflow, here or in the mutex.
inline clock::time_point time_of(const timespec &deadline) noexcept
{
    constexpr int64_t latest = INT64_C(1) << 32;
    return clock::time_point(
        std::chrono::seconds(deadline.tv_sec < latest ? deadline.tv_sec : latest) +
        std::chrono::nanoseconds(deadline.tv_nsec));
}

// Defines a function object that can be called only with a mutex that has the member.
#define LB_TIMED_MEMBER(name, call)                                                                \
    struct name {                                                                                  \
        template <typename Mutex>                                                                  \
        auto operator()(Mutex &mutex, clock::time_point end) const -> decltype(mutex.call)         \
        {                                                                                          \
            return mutex.call;                                                                     \
        }                                                                                          \
    };
LB_TIMED_MEMBER(write_until, try_lock_until(end))
LB_TIMED_MEMBER(write_for, try_lock_for(end - clock::now()))
LB_TIMED_MEMBER(read_until, try_lock_shared_until(end))
LB_TIMED_MEMBER(read_for, try_lock_shared_for(end - clock::now()))
#undef LB_TIMED_MEMBER

// The first of the two that the mutex offers, or nullptr.
template <typename Mutex, typename Until, typename For> constexpr timed_call timed() noexcept
{
    using Way = std::conditional_t<std::is_invocable_r_v<bool, Until, Mutex &, clock::time_point>,
                                   Until, For>;
    if constexpr (std::is_invocable_r_v<bool, Way, Mutex &, clock::time_point>)
        return [](void *lock, void *, const timespec *deadline) -> bool {
            return Way{}(*static_cast<Mutex *>(lock), time_of(*deadline));
        };
    else
        return nullptr;
}

} // namespace lb_detail

// A descriptor that makes and destroys an object of the class, and has no operations yet.
template <typename Object>
constexpr lb_lock_type lb_describe_storage(const char *name, const char *summary,
                                           uint64_t traits) noexcept
{
    static_assert(alignof(Object) <= LB_CACHE_LINE, "storage is aligned to LB_CACHE_LINE only");
    lb_lock_type type{};
    type.name = name;
    type.summary = summary;
    type.size = sizeof(Object);
    type.traits = traits;
    type.init = [](void *lock) noexcept -> int {
        try {
            new (lock) Object;
            return 0;
        } catch (const std::bad_alloc &) {
            return ENOMEM;
        } catch (...) {
            return EINVAL;
        }
    };
    type.destroy = [](void *lock) noexcept { static_cast<Object *>(lock)->~Object(); };
    return type;
}

template <typename Mutex>
constexpr lb_lock_type lb_describe(const char *name, const char *summary, uint64_t traits) noexcept
{
    lb_lock_type type = lb_describe_storage<Mutex>(name, summary, traits);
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
    type.timed_read_lock = lb_detail::timed<Mutex, lb_detail::read_until, lb_detail::read_for>();
    type.timed_write_lock = lb_detail::timed<Mutex, lb_detail::write_until, lb_detail::write_for>();
    return type;
}

#endif
