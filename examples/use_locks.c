/* The locks library without the harness: the adaptive locks directly, and any lock by its name. */
#include <lockbench/guard.h>
#include <lockbench/mutex.h>
#include <lockbench/rwlock.h>
#include <stdio.h>

static struct lb_rwlock settings_lock = LB_RWLOCK_INITIALIZER;
static pthread_mutex_t output_mutex = PTHREAD_MUTEX_INITIALIZER;
static uint32_t setting;

int main(void)
{
    lb_rwlock_write_lock(&settings_lock);
    setting = 42;
    lb_rwlock_write_unlock(&settings_lock);

    lb_rwlock_read_lock(&settings_lock);
    printf("the setting is %u\n", setting);
    lb_rwlock_read_unlock(&settings_lock);

    if (lb_mutex_lock(&output_mutex) != 0 || puts("holding the mutex") < 0 ||
        lb_mutex_unlock(&output_mutex) != 0)
        return 1;

    struct lb_lock lock;
    struct lb_handle handle;
    if (lb_lock_create(&lock, lb_find_lock("terekhov")) != 0)
        return 1;
    const int error = lb_attach(&handle, &lock);
    if (!error) {
        {
            LB_READ_GUARD(guard, &handle);
            printf("reading under %s\n", lock.type->name);
        }
        lb_detach(&handle);
    }
    lb_lock_destroy(&lock);
    return error != 0;
}
