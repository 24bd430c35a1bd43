// A C++ program, whose locks are never initialised or destroyed by a call.
#include <chrono>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <system_error>

namespace store
{
template <typename Value> class shelf
{
  public:
    Value fetch() const
    {
        const std::shared_lock<std::shared_timed_mutex> guard(mutex);
        return value;
    }

    // libstdc++ throws on EDEADLK.
    bool refuses_second_lock()
    {
        const std::unique_lock<std::shared_timed_mutex> guard(mutex, std::chrono::seconds(1));
        try {
            mutex.lock();
        } catch (const std::system_error &) {
            return guard.owns_lock();
        }
        return false;
    }

  private:
    mutable std::shared_timed_mutex mutex;
    Value value = 1;
};
} // namespace store

int main()
try {
    int sum = 0;
    for (int i = 0; i < 1000; i++)
        sum += std::make_unique<store::shelf<int>>()->fetch();
    return sum == 1000 && store::shelf<int>().refuses_second_lock() ? 0 : 1;
} catch (...) {
    return 1;
}
