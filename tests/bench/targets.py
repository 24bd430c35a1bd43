"""adaptive, or in mode mutex adaptive-mutex, against the best drop-in library or system lock of each cell, from `lockbench run`.

Usage: targets.py BUILD roomy|crowded|roles|thousands|beside-hogs|calls|mutex [ROUNDS]
"""
import csv
import statistics
import subprocess
import sys
import tempfile

from hogs import busy_cpus

Row = dict[str, str]
# Locks that only spin are left out where threads outnumber CPUs, since they do next to nothing there.
YIELDING = "pthread,pthread-writer,mutex,bravo,nsync,tbb-spin,tbb,absl"
ALL = f"{YIELDING},pthread-spin,std-shared-mutex,ck-rwlock,ck-pflock,ck-brlock,ck-ticket,ck-mcs"
LOADS = ["--workload counter", "--hold 100ns --think 200ns", "--workload map", "--workload array"]


def run(peers: str, options: str, ours: str = "adaptive") -> list[list[Row]]:
    """The results of each scenario, with ours first."""
    rounds = sys.argv[3] if len(sys.argv) > 3 else "11"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([f"{sys.argv[1]}/bin/lockbench", "run", "--no-report", "--warmup", "5ms", "--repeat", rounds,
                        "--locks", f"{ours},{peers}", "--baseline", ours, "--out", folder, *options.split()],
                       check=True, capture_output=True)
        cells: dict[str, list[Row]] = {}
        with open(f"{folder}/summary.csv", newline="") as file:
            for row in sorted(csv.DictReader(file), key=lambda row: row["lock"] != ours):
                cells.setdefault(title(row), []).append(row)
        return list(cells.values())


def title(row: Row) -> str:
    mix = f"{row['threads']}/{row['read_pct']}" if row["read_pct"] else f"{row['readers']}:{row['writers']}"
    return f"{row['workload']:8} hold {row['hold_ns']:6} {mix:8}"


def compare(cells: list[list[Row]]) -> None:
    ratios = []
    for ours, *peers in cells:
        best = max(peers, key=lambda row: float(row["ratio"] or 0))
        ratio, low, high = (1 / float(best[key] or "nan") for key in ("ratio", "ratio_high", "ratio_low"))
        ratios.append(ratio)
        print(f"{title(ours)} {ratio:.2f} ({low:.2f} to {high:.2f}) of {best['lock']:16} fairness {float(ours['fairness']):.2f}")
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}, lowest {min(ratios):.2f}\n", flush=True)


def roomy() -> None:
    for load in LOADS:
        compare(run(ALL, f"{load} --threads 1 --reads 100,90,50,0 --duration 10ms")
                + run(ALL, f"{load} --threads 2 --reads 100,99.9,99,90,50,0 --duration 20ms")
                + run(YIELDING, f"{load} --threads 8 --reads 99,50 --duration 60ms"))


def crowded() -> None:
    for load in "--hold 200ns,2us,20us --think 1us", "--workload map,array":
        compare(run(YIELDING, f"{load} --threads 3,8,64 --reads 50,90,99"))
    compare(run(YIELDING, "--threads 8 --reads 0 --hold 100ns --think 200ns"))


def roles() -> None:
    cells = run(f"{YIELDING},hoare", "--roles 3:1,1:3 --hold 20us --duration 300ms")
    for ours, *_ in cells:
        wait = float(ours["write_p99_ns" if ours["writers"] == "1" else "read_p99_ns"] or "nan")
        print(f"{title(ours)} the lone thread's p99 wait is {wait / 1e6:.2f} ms")
    compare([[row for row in cell if not row["starved"] or row["lock"] == "adaptive"] for cell in cells])


def thousands() -> None:
    for duration in "200ms", "2s":  # In the short one, most threads only just get to their first wait.
        compare(run("pthread", f"--threads 512,4096 --reads 90 --hold 0,2us --duration {duration}"))


def calls() -> None:
    """System calls for each 1,000 operations, of the whole run. It needs perf, and the right to trace."""
    names = ["futex", "sched_yield", "membarrier"]
    work = "--hold 200ns --think 1us"
    for load in ("--threads 2 --reads 50", "--threads 2 --reads 99.999", f"--threads 2 --reads 90 {work}",
                 f"--threads 8 --reads 90 {work}", f"--threads 64 --reads 90 {work}"):
        with tempfile.TemporaryDirectory() as folder:
            counts = subprocess.run(
                ["perf", "stat", "-x,", "-e", ",".join(f"syscalls:sys_enter_{name}" for name in names),
                 f"{sys.argv[1]}/bin/lockbench", "run", "--no-report", "--locks", "adaptive", "--warmup", "0",
                 "--duration", "3s", "--repeat", "1", "--out", folder, *load.split()],
                check=True, capture_output=True, text=True).stderr.splitlines()[-len(names):]
            with open(f"{folder}/trials.csv", newline="") as file:
                row = next(csv.DictReader(file))
        thousands_done = (int(row["reads"]) + int(row["writes"])) * int(row["attempts"]) / 1000
        print(f"{load:50}", *(f"{name} {int(count.split(',')[0]) / thousands_done:.2g}" for name, count in zip(names, counts)))


def beside_hogs() -> None:
    with busy_cpus():
        compare(run("pthread,tbb,absl", "--pin none --threads 2,8 --reads 50,90 --hold 200ns,20us --think 1us --duration 150ms"))


def mutex() -> None:
    for think in "0", "1us":
        cells = run("mutex,glibc-adaptive,nsync,absl,tbb", "--reads 0 --threads 2,4,8,32 --hold 0,100ns,500ns,2us,20us "
                    f"--think {think} --duration 200ms", "adaptive-mutex")
        print(f"think {think}; waits in ms, ours and then glibc's:")
        for ours, *peers in cells:
            glibcs = next(row for row in peers if row["lock"] == "mutex")
            p999, glibc_p999, longest, glibc_longest = (float(row[key] or "nan") / 1e6 for key in ("write_p999_ns", "write_max_ns")
                                                        for row in (ours, glibcs))
            print(f"{title(ours)} p99.9 {p999:6.2f} {glibc_p999:6.2f}   longest {longest:6.1f} {glibc_longest:6.1f}",
                  "over the limit" * (p999 > max(2 * glibc_p999, 2)))
        compare(cells)


{"roomy": roomy, "crowded": crowded, "roles": roles, "thousands": thousands, "beside-hogs": beside_hogs,
 "calls": calls, "mutex": mutex}[sys.argv[2]]()
