"""adaptive against the best drop-in library or system lock of each cell, from `lockbench run`.

Usage: targets.py BUILD_DIR [ROUNDS]
"""
import csv
import statistics
import subprocess
import sys
import tempfile

PEERS = ("pthread,pthread-writer,pthread-spin,mutex,std-shared-mutex,bravo,ck-rwlock,ck-pflock,"
         "ck-brlock,ck-ticket,ck-mcs,nsync,tbb-spin,tbb,absl")
CELLS = [("1", "100,0", "20ms"), ("2", "100,99.9,99,90,50,0", "20ms"), ("8", "99,50", "60ms")]
LOADS = ["--workload counter", "--hold 100ns --think 200ns", "--workload map", "--workload array"]


def run(options: str) -> list[dict[str, str]]:
    rounds = sys.argv[2] if len(sys.argv) > 2 else "11"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([f"{sys.argv[1]}/bin/lockbench", "run", "--no-report", "--warmup", "5ms", "--repeat",
                        rounds, "--out", folder, *options.split()], check=True, capture_output=True)
        with open(f"{folder}/summary.csv", newline="") as file:
            return list(csv.DictReader(file))


def throughput(load: str) -> None:
    ratios, fairness = [], []
    print(f"\n{load}\nthreads/reads  best peer         Mops/s  adaptive/best (95% interval)")
    for threads, reads, duration in CELLS:
        summary = run(f"{load} --locks adaptive,{PEERS} --baseline adaptive --threads {threads} "
                      f"--reads {reads} --duration {duration}")
        for share in reads.split(","):
            cell = {row["lock"]: row for row in summary if row["read_pct"] == share}
            ours = cell.pop("adaptive")
            fairness += [float(ours["fairness"])] * (threads == "2")
            best = max(cell.values(), key=lambda row: float(row["ratio"]))
            ratio, low, high = (1 / float(best[key] or "nan") for key in ("ratio", "ratio_high", "ratio_low"))
            ratios.append(ratio)
            print(f"{threads + '/' + share:14} {best['lock']:16} {float(best['ops_per_sec']) / 1e6:7.1f}"
                  f"  {ratio:.2f} ({low:.2f} to {high:.2f})")
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}, lowest {min(ratios):.2f}, "
          f"lowest fairness on two threads {min(fairness):.2f}", flush=True)


def starvation() -> None:
    print("\nThe minority's p99 wait under --hold 20us")
    for row in run("--locks adaptive,hoare --roles 3:1,1:3 --hold 20us --duration 300ms"):
        wait = float(row["write_p99_ns" if row["writers"] == "1" else "read_p99_ns"] or "nan")
        print(f"--roles {row['readers']}:{row['writers']}  {row['lock']:9} {wait / 1e3:.0f} us")


for each in LOADS:
    throughput(each)
starvation()
