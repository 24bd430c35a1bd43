"""Python's threads. Its interpreter lock is a mutex and a condition.

Usage: python_threads.py queue|commits THREADS ROUNDS
For commits they share one SQLite connection, whose mutex is held while the disk syncs.
"""
import queue
import sqlite3
import sys
import threading

ROUNDS = int(sys.argv[3])
items: queue.Queue[int] = queue.Queue(4)
database = sqlite3.connect("commits.db", check_same_thread=False, isolation_level=None, cached_statements=0)


def pass_items() -> None:
    for item in range(ROUNDS):
        items.put(item + sum(range(200)))
        items.get()


def commit() -> None:
    for item in range(ROUNDS):
        database.execute("replace into t values (?)", (item,))


database.execute("create table if not exists t(k integer primary key)")
threads = [threading.Thread(target={"queue": pass_items, "commits": commit}[sys.argv[1]]) for _ in range(int(sys.argv[2]))]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
