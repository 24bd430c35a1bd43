"""Each lock's one-thread cost, less that of `none`, by `lockbench run` and by lockbench-micro.

Usage: agreement.py BUILD_DIR [ROUNDS]
The two programs take turns, lock by lock, since the machine's speed drifts within seconds.
"""
import csv
import json
import statistics
import subprocess
import sys
import tempfile

BIN = f"{sys.argv[1]}/bin"
ROUNDS = int(sys.argv[2]) if len(sys.argv) > 2 else 11


def output(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def by_run(lock: str, side: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        output(f"{BIN}/lockbench", "run", "--locks", f"{lock},none", "--threads", "1", "--repeat", "1",
               "--reads", "100" if side == "read" else "0", "--duration", "15ms", "--warmup", "3ms",
               "--no-report", "--out", folder)
        with open(f"{folder}/trials.csv", newline="") as file:
            cost = {row["lock"]: 1e9 / float(row["ops_per_sec"]) for row in csv.DictReader(file)}
    return cost[lock] - cost["none"]


def by_micro(lock: str, side: str) -> float:
    runs = json.loads(output(f"{BIN}/lockbench-micro", f"--benchmark_filter=^{side}/({lock}|none)$",
                             "--benchmark_min_time=0.012", "--benchmark_format=json"))["benchmarks"]
    cost = {run["name"].split("/")[1]: run["real_time"] for run in runs}
    return cost[lock] - cost["none"]


lines = [line.split() for line in output(f"{BIN}/lockbench", "list").splitlines()]
cases = [(words[0], side) for words in lines if words[1] == "lock" and words[0] != "none" and "map," not in words
         for side in ("read", "write")]
agreeing = 0
print("lock             side    run ns  micro ns")
for name, which in cases:
    pairs = [(by_run(name, which), by_micro(name, which)) for _ in range(ROUNDS)]
    run_ns, micro_ns = (statistics.median(column) for column in zip(*pairs))
    agrees = abs(run_ns - micro_ns) <= max(1, 0.15 * run_ns)
    agreeing += agrees
    print(f"{name:16} {which:5} {run_ns:8.2f} {micro_ns:9.2f}{'' if agrees else '  DISAGREE'}", flush=True)
print(f"{agreeing} of {len(cases)} agree within 15% or 1 ns")
