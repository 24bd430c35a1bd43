"""Python's threads. Its interpreter lock is a mutex and a condition.

Usage: python_threads.py queue|commits|sums|locked THREADS ROUNDS
For commits they share one SQLite connection, whose mutex is held while the disk syncs.
"""
import queue
import sqlite3
import sys
import threading
import time

ROUNDS = int(sys.argv[3])
items: queue.Queue[int] = queue.Queue(4)
database = sqlite3.connect("commits.db", check_same_thread=False, isolation_level=None, cached_statements=0)
lock = threading.Lock()


def pass_items() -> None:
    for item in range(ROUNDS):
        items.put(item + sum(range(200)))
        items.get()


def commit() -> None:
    for item in range(ROUNDS):
        database.execute("replace into t values (?)", (item,))


def add_up() -> None:
    total = 0
    for item in range(ROUNDS):
        total += item


def nap_in_lock() -> None:
    for _ in range(ROUNDS):
        with lock:
            time.sleep(0.002)
        time.sleep(0.001)


database.execute("create table if not exists t(k integer primary key)")
work = {"queue": pass_items, "commits": commit, "sums": add_up, "locked": nap_in_lock}[sys.argv[1]]
threads = [threading.Thread(target=work) for _ in range(int(sys.argv[2]))]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
