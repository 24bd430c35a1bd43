"""What `run --settle` resolves in 2 s a scenario, and whom its retries favour.

Usage: verdicts.py BUILD_DIR [SCENARIOS]
"""
import collections
import contextlib
import csv
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

BUILD = sys.argv[1]
SCENARIOS = int(sys.argv[2]) if len(sys.argv) > 2 else 40
Rows = list[dict[str, str]]


@contextlib.contextmanager
def surroundings(bursts: bool) -> Iterator[str]:
    process = subprocess.Popen([f"{BUILD}/tests/bin/bench-bursts"]) if bursts else None
    try:
        yield "beside bursts" if bursts else "quiet"
    finally:
        if process:
            process.kill()
            process.wait()


def run(options: str, file: str, slow_turns: int = 0) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([f"{BUILD}/bin/lockbench", "run", "--no-report", "--out", folder, *options.split()],
                       env=os.environ | {"SLOW_TURNS": str(slow_turns)}, check=True, capture_output=True)
        with open(f"{folder}/{file}", newline="") as stream:
            return list(csv.DictReader(stream))


def resolve(threads: int, behind_pct: int, margin_pct: int, bursts: bool) -> None:
    """The first 11 rounds take up to 0.9 s of the 2 s, and --settle gets the rest."""
    reads = ",".join(str(n) for n in range(SCENARIOS))  # all alike to a mutex
    # The mutex and the loop take as long as 40 turns; the ratio reached is printed.
    with surroundings(bursts) as where:
        start = time.monotonic()
        summary = run(f"--plugin {BUILD}/tests/plugins/graded.so --locks one,twin,slow --baseline one --settle "
                      f"--threads {threads} --reads {reads} --duration 10ms --warmup 1ms --margin {margin_pct}% "
                      f"--budget {1100 * SCENARIOS}ms", "summary.csv", round(100 / (1 - behind_pct / 100)) - 40)
    slow = [row for row in summary if row["lock"] == "slow"]
    twins = collections.Counter(row["read_pct"] for row in summary if row["lock"] != "slow" and row["verdict"] == "tie")
    verdicts = collections.Counter(row["verdict"] for row in slow)
    print(f"{threads} thread(s), {where}, margin {margin_pct}%: a lock at "
          f"{statistics.median(float(row['ratio']) for row in slow):.3f}x is {dict(verdicts)}; "
          f"twins both tie in {list(twins.values()).count(2)} of {SCENARIOS}; "
          f"{(time.monotonic() - start) / SCENARIOS:.1f} s a scenario", flush=True)


def retries() -> None:
    """Quiet and disturbed runs take turns, since the machine drifts."""
    trials: dict[bool, Rows] = {False: [], True: []}
    for bursts in [False, True] * 6:
        with surroundings(bursts):
            trials[bursts] += run("--locks cas-spin,tbb-spin,adaptive,pthread,mutex,hoare --threads 1,2,8 "
                                  "--reads 50 --hold 1us --duration 30ms --warmup 2ms --repeat 10", "trials.csv")

    def column(bursts: bool, lock: str, threads: str, name: str) -> list[float]:
        return [float(row[name]) for row in trials[bursts] if (row["lock"], row["threads"]) == (lock, threads)]
    print("\nOn 1, 2 and 8 threads: attempts a trial when quiet, and beside bursts; median rate there / when quiet")
    for lock in sorted({row["lock"] for row in trials[False]}):
        print(f"{lock:9}", *("    {:.2f} {:.2f} {:.2f}x".format(
            *(statistics.mean(column(bursts, lock, threads, "attempts")) for bursts in (False, True)),
            statistics.median(column(True, lock, threads, "ops_per_sec"))
            / statistics.median(column(False, lock, threads, "ops_per_sec"))) for threads in "128"))


resolve(1, 10, 5, bursts=True)
resolve(1, 5, 2, bursts=False)
resolve(2, 10, 5, bursts=True)
resolve(2, 10, 5, bursts=False)
retries()
