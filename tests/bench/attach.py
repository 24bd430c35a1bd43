"""The figures of docs/attach.md: how right and how cheap `profile --pid` is.

Usage: attach.py BUILD verdicts|clock|cost [--rounds N] [--only TEXT]
`verdicts` needs libglib2.0-dev, default-jdk-headless, rustc, ruby, mariadb-server and sysbench. All need a quiet
machine, and permission to watch other processes. MariaDB listens on a unix socket.
"""
import argparse
import contextlib
import csv
import getpass
import os
import random
import re
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median, stdev

Row = dict[str, str]
HERE = Path(__file__).resolve().parent
FOREVER = 10**12
MARIADB = f"mariadbd --no-defaults --user={getpass.getuser()} --datadir={{work}}/db --socket={{work}}/socket --skip-networking"
SYSBENCH = "sysbench oltp_read_write --db-driver=mysql --mysql-socket={work}/socket --mysql-user=root --mysql-db=test"

# A program, its load, and what its top wait must look like; or None if it has no contention.
VERDICTS: dict[str, tuple[str, str, str | None]] = {
    "Python": (f"python3 {HERE}/python_threads.py sums 4 {FOREVER}", "", "GIL"),
    "Python, a Lock": (f"python3 {HERE}/python_threads.py locked 4 {FOREVER}", "", "PyThread_acquire_lock"),
    "Python, one thread": (f"python3 {HERE}/python_threads.py sums 1 {FOREVER}", "", None),
    "Java": ("java Monitors shared 4", "", "Java monitor"),
    "Java, a ReentrantLock": ("java Monitors reentrant 4", "", "LockSupport"),
    "Java, a table each": ("java Monitors own 4", "", None),
    "Java, at rest": ("java Monitors idle 4", "", None),
    "GLib": (f"bench-glib-objects 4 {FOREVER}", "", "GMutex"),
    "Rust": ("./mutexes shared 4", "", "lock_contended.*mutexes::count"),
    "Rust, a table each": ("./mutexes own 4", "", None),
    "Rust, at rest": ("./mutexes idle 4", "", None),
    "Ruby": ("ruby -e '4.times.map { Thread.new { loop {} } }.each(&:join)'", "", "libruby|gvl"),
    "static C": (f"./static 4:{FOREVER}:100:20:", "", "^mutex.*role0.*role0"),
    "static C, a lock each": (f"./static 4:{FOREVER}:100:20: fixed", "", None),
    "C, a lock seldom met": (f"bench-planted 8:{FOREVER}:1:200:", "", None),
    "MariaDB": (MARIADB, f"{SYSBENCH} --threads=16 --time=0 run", "^futex.*(handler::|ha_innobase::)"),
    "MariaDB, at rest": (MARIADB, "", None),
}
# The roles of planted.c. Each takes about 5 s.
CLOCKED = {
    "sleeping holders": "4:1000:1000:500:sz",
    "sleeping holders, seldom met": "3:900:1000:4000:sz 2:0:300:2700:sbz",
    "computing holders": "4:1200:1000:1000:",
    "holds of 20 us": "4:50000:20:20:",
    "holds of 20 us, two threads": "2:100000:20:20:",
    "holds of 1 us": "4:700000:1:1:",
    "8 threads on the CPUs": "8:3000:100:300:",
    "computing holders that nap": "8:2500:200:1000:z",
    "short holds beside naps": "4:20000:20:100:z",
    "an rwlock": "1:700:5000:2000:wsz 3:0:200:1000:rsbz",
    "sleeping holders among 2,000": "4:1000:1000:500:sz 2000:0:0:0:i",
}
# Likewise. A thread has a fixed share of the work, so all that lockbench takes from one delays the end.
COSTED = {
    "two busy threads": "2:20000:1:200: fixed",
    "a contended mutex": "4:10000:100:20:",
    "busy beside 2,000 idle threads": "2:20000:1:200: 2000:0:0:0:i fixed",
    "busy beside 2,000 that wake": "2:20000:1:200: 2000:0:0:500000:i fixed",
}


def run(command: str) -> None:
    subprocess.run(shlex.split(command.replace("{work}", os.getcwd())), check=True, capture_output=True, timeout=600)


@contextlib.contextmanager
def running(command: str) -> Iterator[int]:
    with subprocess.Popen(shlex.split(command.replace("{work}", os.getcwd()) or "true"), stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as program:
        try:
            time.sleep(3 if command.startswith("mariadbd") else 1 if command else 0)
            yield program.pid
        finally:
            program.terminate()


def attach(pid: int, *options: str) -> tuple[subprocess.Popen[str], Path]:
    folder = Path(tempfile.mkdtemp(dir="."))
    watcher = subprocess.Popen(["lockbench", "profile", "--pid", str(pid), "--out", folder, *options], text=True,
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert watcher.stderr and "watching" in watcher.stderr.readline()
    return watcher, folder


def contention(folder: Path) -> list[Row]:
    with open(folder / "waits.csv") as file:
        return [row for row in csv.DictReader(file) if row["waiting"] == "contention"]


def chosen(names: list[str]) -> list[str]:
    return [name for name in names if OPTIONS.only in name]


def prepare(names: str) -> None:
    if "Java" in names:
        run(f"javac -d . {HERE}/Monitors.java")
    if "Rust" in names:
        run(f"rustc -O {HERE}/mutexes.rs")
    run(f"cc -O2 -g -static -pthread -D_GNU_SOURCE -I{HERE}/.. -I{HERE}/../../locks -I{HERE}/../../locks/include "
        f"{HERE}/planted.c -o static")
    if "MariaDB" in names:
        run(f"mariadb-install-db --no-defaults --user={getpass.getuser()} --datadir={{work}}/db --auth-root-authentication-method=normal")
        with running(MARIADB):
            run(f"{SYSBENCH} prepare")


def verdicts() -> None:
    prepare(" ".join(chosen(list(VERDICTS))))
    for name in chosen(list(VERDICTS)):
        command, load, pattern = VERDICTS[name]
        right = 0
        for _ in range(OPTIONS.rounds):
            with running(command) as pid, running(load):
                watcher, folder = attach(pid, "--duration", "5s" if load else "3s")
                verdict = watcher.communicate()[0].splitlines()[2]
            top = " ".join(next(iter(contention(folder)), {}).values())
            is_alarm = verdict.startswith(("Threads lost", "No one lock"))
            is_right = is_alarm and bool(re.search(pattern, top)) if pattern else "not your problem" in verdict
            right += is_right
            if not is_right:
                print(f"  wrong: {verdict[:110]}; the top wait was {top[:110]}")
        print(f"{name:24} right in {right} of {OPTIONS.rounds}: {verdict[:110]}", flush=True)


def watched_run(roles: str, is_watched: bool) -> tuple[float, float, Path | None]:
    """The seconds that it ran and that it waited. It starts only once lockbench is watching."""
    with subprocess.Popen(["sh", "-c", f"read _; exec bench-planted {roles}"], text=True, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as program:
        watcher, folder = attach(program.pid) if is_watched else (None, None)
        started = time.monotonic()
        waited = float(program.communicate("\n")[0].split()[1])
        seconds = time.monotonic() - started
    if watcher:
        watcher.communicate()
    return seconds, waited, folder


def clock() -> None:
    for name in chosen(list(CLOCKED)):
        ratios = []
        for _ in range(OPTIONS.rounds):
            seconds, waited, folder = watched_run(CLOCKED[name], True)
            assert folder
            ratios.append(sum(float(row["wait_seconds"]) for row in contention(folder) if "role" in row["site"]) / waited)
        print(f"{name:30} {waited:5.2f} s waited in {seconds:.1f} s; against its own clock {median(ratios):.2f} "
              f"({min(ratios):.2f} to {max(ratios):.2f})", flush=True)


def used(pid: int) -> tuple[float, str]:
    """The seconds of CPU time of a process with one thread, and its memory."""
    return (int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9,
            " ".join(re.findall(r"VmRSS:\s*(.*)", Path(f"/proc/{pid}/status").read_text())))


def cost() -> None:
    for name in chosen(list(COSTED)):
        speeds = []
        for _ in range(OPTIONS.rounds):
            seconds = {is_watched: watched_run(COSTED[name], is_watched)[0] for is_watched in random.sample([False, True], 2)}
            speeds.append(seconds[False] / seconds[True])
        with running("bench-planted " + re.sub(r"^\d+:\d+", r"\g<0>0", COSTED[name])) as pid:  # ten times as long
            watcher, _ = attach(pid)
            first, _ = used(watcher.pid)
            time.sleep(10)
            last, memory = used(watcher.pid)
            watcher.send_signal(signal.SIGINT)
            watcher.communicate()
        print(f"{name:32} speed {geometric_mean(speeds):.3f} +- {2 * stdev(speeds) / len(speeds) ** 0.5:.3f}; lockbench used "
              f"{1000 * first:.0f} ms to attach, then {10 * (last - first):.1f}% of a CPU, and {memory}", flush=True)


MEASURES = {"verdicts": verdicts, "clock": clock, "cost": cost}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("build", type=Path)
parser.add_argument("measure", choices=MEASURES)
parser.add_argument("--rounds", type=int, default=5)
parser.add_argument("--only", default="")
OPTIONS = parser.parse_args()
os.environ["PATH"] = f"{OPTIONS.build.resolve()}/bin:{OPTIONS.build.resolve()}/tests/bin:{os.environ['PATH']}"
with tempfile.TemporaryDirectory() as work:
    os.chdir(work)
    MEASURES[OPTIONS.measure]()
    os.chdir("/")
