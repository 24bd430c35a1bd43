// Abseil's Mutex as a release build uses it.
#include <absl/synchronization/mutex.h>
#include <lockbench/lock.hpp>

namespace
{
class abseil_mutex
{
  public:
    abseil_mutex()
    {
        // Distributions build Abseil with its costly deadlock detection switched on.
        absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    }
    // clang-format off
    void lock() { mutex.Lock(); }
    void unlock() { mutex.Unlock(); }
    bool try_lock() { return mutex.TryLock(); }
    void lock_shared() { mutex.ReaderLock(); }
    void unlock_shared() { mutex.ReaderUnlock(); }
    bool try_lock_shared() { return mutex.ReaderTryLock(); }
    // clang-format on

  private:
    absl::Mutex mutex;
};

constexpr lb_lock_type abseil = lb_describe<abseil_mutex>(
    "absl", "Abseil's Mutex, deadlock detection off", LB_SHARED_READS | LB_SLEEPS);
} // namespace

LB_PLUGIN(&abseil)
