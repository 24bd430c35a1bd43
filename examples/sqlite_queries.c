/*
 * Threads that each query a database of their own, in memory, and yet queue for one of SQLite's
 * mutexes. docs/profile.md finds it. "fixed" turns off the memory statistics that it guards.
 *
 * Usage: sqlite_queries THREADS QUERIES [fixed]
 */
#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_THREADS = 64, ROWS = 1000 };

static long queries_per_thread;

static void require(int succeeded, const char *what)
{
    if (succeeded)
        return;
    (void)fprintf(stderr, "sqlite_queries: %s\n", what);
    exit(1);
}

static void execute(sqlite3 *database, const char *statement)
{
    if (sqlite3_exec(database, statement, NULL, NULL, NULL) != SQLITE_OK)
        require(0, sqlite3_errmsg(database));
}

static void *query(void *nothing)
{
    sqlite3 *database;
    char statement[100];
    require(sqlite3_open(":memory:", &database) == SQLITE_OK, "cannot open a database");
    execute(database, "create table t(k integer primary key, v)");
    for (int row = 0; row < ROWS; row++)
        execute(database, "insert into t(v) values (hex(randomblob(20)))");
    for (long i = 0; i < queries_per_thread; i++)
        execute(database, sqlite3_snprintf(sizeof(statement), statement,
                                           "select v from t where k = %ld", 1 + i % ROWS));
    require(sqlite3_close(database) == SQLITE_OK, "cannot close a database");
    return nothing;
}

int main(int argc, char *argv[])
{
    const long count = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
    require(count >= 1 && count <= MOST_THREADS, "give 1 to 64 threads, and a number of queries");
    queries_per_thread = strtol(argv[2], NULL, 10) / count;
    if (argc > 3)
        require(sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0) == SQLITE_OK, "cannot configure SQLite");
    pthread_t threads[MOST_THREADS];
    for (long i = 0; i < count; i++)
        require(pthread_create(&threads[i], NULL, query, NULL) == 0, "cannot start a thread");
    for (long i = 0; i < count; i++)
        require(pthread_join(threads[i], NULL) == 0, "cannot join a thread");
    return 0;
}
