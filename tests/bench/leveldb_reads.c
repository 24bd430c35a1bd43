/*
 * Random reads of LevelDB, whose every read takes the database's mutex and those of two caches.
 * With "fixed", each thread has a database of its own.
 *
 * Usage: bench-leveldb-reads THREADS READS [fixed]
 */
#include <leveldb/c.h>

#include "programs/scenes.h"

enum { MOST_THREADS = 64, KEYS = 20000, KEY_BYTES = 16 };

static leveldb_t *databases[MOST_THREADS];
static long reads_per_thread;
static atomic_uint next_reader;

static leveldb_t *filled_database(long number)
{
    char name[32];
    char key[KEY_BYTES + 1];
    char *error = NULL;
    const char value[100] = {0};
    leveldb_options_t *options = leveldb_options_create();
    leveldb_writeoptions_t *writing = leveldb_writeoptions_create();
    leveldb_options_set_create_if_missing(options, 1);
    EXPECT(snprintf(name, sizeof(name), "reads-%ld.ldb", number) > 0, true);
    leveldb_destroy_db(options, name, &error);
    leveldb_t *database = leveldb_open(options, name, &error);
    for (int i = 0; !error && i < KEYS; i++) {
        EXPECT(snprintf(key, sizeof(key), "%016d", i), KEY_BYTES);
        leveldb_put(database, writing, key, KEY_BYTES, value, sizeof(value), &error);
    }
    EXPECT(error == NULL, true);
    leveldb_compact_range(database, NULL, 0, NULL, 0);
    return database;
}

static void *read_at_random(LB_UNUSED void *nothing)
{
    unsigned seed = atomic_fetch_add(&next_reader, 1);
    leveldb_t *database = databases[seed];
    leveldb_readoptions_t *options = leveldb_readoptions_create();
    for (long i = 0; i < reads_per_thread; i++) {
        char key[KEY_BYTES + 1];
        char *error = NULL;
        size_t size;
        EXPECT(snprintf(key, sizeof(key), "%016d", rand_r(&seed) % KEYS), KEY_BYTES);
        char *value = leveldb_get(database, options, key, KEY_BYTES, &size, &error);
        EXPECT(value != NULL, true);
        leveldb_free(value);
    }
    return NULL;
}

int main(int argc, char *argv[])
{
    const long count = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
    if (count < 1 || count > MOST_THREADS)
        return 2;
    reads_per_thread = strtol(argv[2], NULL, 10) / count;
    for (long i = 0; i < count; i++)
        databases[i] = i == 0 || argc > 3 ? filled_database(i) : databases[0];
    run_together((size_t)count, read_at_random, NULL);
    return 0;
}
