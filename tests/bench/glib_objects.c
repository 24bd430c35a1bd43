/* Threads that make and drop GObjects, which meet at GLib's own mutexes. Usage: THREADS ROUNDS */
#include <glib-object.h>

#include "support/threads.h"

static void *make_objects(void *rounds)
{
    for (long left = *(const long *)rounds; left > 0; left--) {
        GObject *object = g_object_new(G_TYPE_OBJECT, NULL);
        g_object_set_data(object, "self", object);
        (void)g_type_from_name("GObject"); /* It takes an rwlock of pthread's, which costs less. */
        g_object_unref(object);
    }
    return NULL;
}

int main(int argc, char *argv[])
{
    const long threads = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
    if (threads < 1 || threads > 64)
        return 2;
    long rounds = strtol(argv[2], NULL, 10);
    run_together((size_t)threads, make_objects, &rounds);
    return 0;
}
