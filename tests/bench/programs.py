"""The figures on real programs of docs/exec.md, profile.md, adaptive.md and mutex.md.

Usage: programs.py BUILD overhead|forwarding|prediction|field|native|mutexes [--threads 2,8] [--rounds N] [--only NAME]
                   [--mutexes A,B] [--hogs]
Mode native uses all the rwlock commands, and the first four modes five of them; overhead adds SQLite and LevelDB.
Mode mutexes also needs sysbench, pigz, lbzip2, xz-utils, x264, ruby and git. --hogs puts a busy process on each CPU.
It needs kyotocabinet-utils, tokyocabinet-bin, libssl-dev, rocksdb-tools, libsqlite3-dev and libleveldb-dev, and a quiet machine.
"""
import argparse
import contextlib
import csv
import random
import re
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

from hogs import busy_cpus

RATE = r"readwhilewriting .* ([0-9]+) ops/sec"
LIBRARIES = "tbb,tbb-spin,absl,nsync"

# In a command, {} is the number of threads, and {N} is each one's share of N operations.
MORE = ["tcbmttest typical t.tcb {} {32000}", "tctmttest typical t.tct {} {4800}", "tchmttest wicked t.tch {} {8000}",
        "tcfmttest typical t.tcf {} {80000}", "kchashtest wicked -th {} t.kch {64000}",
        "kctreetest wicked -th {} t.kct {64000}", "kcgrasstest order -th {} -rnd {128000}",
        "kchashtest tran -th {} t.kch {16000}", "tctmttest write -is -rnd t.tct {} {32000}"]
# Nothing in adaptive was chosen by these. Move one to the list above before you tune on it.
HELD_OUT = ["tcbmttest wicked t.tcb {} {16000}", "tcamttest write t.tch {} {16000}",
            "tchmttest typical t.tch {} {80000}", "kcstashtest wicked -th {} {200000}",
            "kcforesttest order -th {} -rnd t.kcf {96000}", "kccachetest queue -th {} {320000}",
            "kctreetest tran -th {} t.kct {16000}", "tcfmttest wicked t.tcf {} {32000}",
            "kcpolytest queue -th {} % {256000}", "tcbmttest race t.tcb {} {32000}"]

# The same for adaptive-mutex. BIN is the build's, SCRIPTS is this folder, and `data` is 12 MB of C headers.
MUTEXES = {"SQLite": "BIN/example-sqlite-queries {} 60000", "LevelDB": "BIN/bench-leveldb-reads {} 400000",
           "sysbench mutex": "sysbench mutex --threads={} --mutex-num=1 --mutex-locks={1280000} --mutex-loops=500 run",
           "sysbench threads": "sysbench threads --threads={} --events=96 --thread-locks=2 run",
           "kccachetest": "kccachetest order -th {} -rnd {160000}", "tcbmttest": "tcbmttest typical t.tcb {} {24000}",
           "db_bench": "db_bench --db=db --benchmarks=fillrandom,readrandom --threads={} --num={32000}",
           "Python queue": "python3 SCRIPTS/python_threads.py queue {} {16000}", "pigz": "pigz -p {} -b 32 -kf data"}
MUTEXES_HELD_OUT = {"git grep": "git -C /usr/include grep --no-index --threads={} -ciE lock.*time",
                    "x264": "x264 --quiet --threads {} --preset veryfast --input-res 320x240 --frames 60 -o t.264 data",
                    "lbzip2": "lbzip2 -n {} -1 -kf data", "xz": "xz -T{} -0 --block-size=64KiB -kf data",
                    "Ruby queue": "ruby SCRIPTS/ruby_threads.rb {} {64000}",
                    "SQLite commits": "python3 SCRIPTS/python_threads.py commits {} {256}"}


@dataclass
class Program:
    name: str
    threads: int
    command: list[str]
    metric: str | None = None

    def __str__(self) -> str:
        return f"{self.name:20} {self.threads:2} threads:"


def programs() -> Iterator[Program]:
    for count in map(int, OPTIONS.threads.split(",")):
        commands = {
            "kccachetest": f"kccachetest wicked -th {count} {400000 // count}",
            "kcprototest": f"kcprototest order -th {count} -rnd {160000 // count}",
            "tcumttest": f"tcumttest typical {count} {320000 // count}",
            "digests": f"{shlex.quote(str(BUILD))}/tests/bin/bench-digests {count} 1000000",
            "db_bench": f"db_bench --db=db --benchmarks=fillseq,readwhilewriting --threads={count} --num=10000 "
                        "--duration=1 --inplace_update_support=1 --allow_concurrent_memtable_write=0 "
                        "--inplace_update_num_locks=1 --disable_wal=1"}
        for name, command in commands.items():
            if OPTIONS.only in name:
                yield Program(name, count, shlex.split(command), RATE if name == "db_bench" else None)


def filled(template: str, threads: int) -> list[str]:
    return re.sub(r"{(\d*)}", lambda match: str(int(match[1]) // threads if match[1] else threads), template).split()


def expand(templates: list[str]) -> Iterator[Program]:
    for template in templates:
        for count in map(int, OPTIONS.threads.split(",")):
            command = filled(template, count)
            if OPTIONS.only in " ".join(command[:2]):
                yield Program(Path(command[0]).name if "/" in command[0] else " ".join(command[:2]), count, command)


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, cwd=WORK, check=True, capture_output=True, text=True).stdout


def lockbench(command: str, *arguments: str) -> tuple[str, Path]:
    folder = Path(tempfile.mkdtemp(dir=WORK))
    return output_of(LOCKBENCH, command, "--out", folder, *arguments), folder


def summary(folder: Path) -> list[dict[str, str]]:
    with open(folder / "summary.csv") as file:
        return list(csv.DictReader(file))


def race_into_folder(program: Program, *options: str) -> Path:
    metric = ["--metric", program.metric] if program.metric else []
    return lockbench("race", "--no-report", "--repeat", str(OPTIONS.rounds), *options, *metric, "--", *program.command)[1]


def race(program: Program, *options: str) -> dict[str, dict[str, str]]:
    return {row["lock"]: row for row in summary(race_into_folder(program, *options))}


def speed(program: Program, profiled: bool) -> float:
    """The shell times the program alone, without the report that follows a profile."""
    timed = ["bash", "-c", 'TIMEFORMAT="took %R"; { time "$@"; } 2>&1', "-", *program.command]
    output = lockbench("profile", "--", *timed)[0] if profiled else output_of(*timed)
    figure = float(re.findall(program.metric or r"^took ([0-9.]+)$", output, re.M)[0])
    return figure if program.metric else 1 / figure


def overhead() -> None:
    libraries = [f"{BUILD}/tests/bin/example-sqlite-queries {{}} 60000", f"{BUILD}/tests/bin/bench-leveldb-reads {{}} 400000"]
    for program in *programs(), *expand(libraries):
        ratios = []
        for _ in range(OPTIONS.rounds):
            speeds = {profiled: speed(program, profiled) for profiled in random.sample([False, True], 2)}
            ratios.append(speeds[True] / speeds[False])
        ratios.sort()
        edge = max(round(len(ratios) / 2 - len(ratios) ** 0.5 - 0.5), 0)  # about a 95% interval of the median
        print(f"{program} profile {median(ratios):.3f}x ({ratios[edge]:.3f} to {ratios[-1 - edge]:.3f})", flush=True)


def forwarding() -> None:
    for program in programs():
        row = race(program, "--locks", "pthread")["pthread"]
        print(f"{program} exec --lock pthread {float(row['ratio']):.2f}x ({float(row['ratio_low']):.2f} to "
              f"{float(row['ratio_high']):.2f})", flush=True)


def prediction() -> None:
    for program in programs():
        suggested = shlex.split(lockbench("profile", "--", *program.command)[0].splitlines()[-1])
        holds = suggested[suggested.index("--hold") + 1].split(",")
        output, _ = lockbench(*suggested[1:], "--hold", holds[len(holds) // 2], "--no-report")
        advice = re.findall(r"^  \w.*: (\S+)$", output.split("Best for")[1], re.M)
        pick = advice[len(advice) // 2]  # The profiled hold and read share are the middle ones.
        pick = "native" if pick == "pthread" else pick
        real = {lock: float(row["ratio"]) for lock, row in race(program).items()}
        best = max(real, key=lambda lock: real[lock])
        print(f"{program} the loop picks {pick}, at {real[pick] / real[best]:.2f} of {best} "
              f"({real[best]:.2f}x native)", flush=True)
        print("   ", shlex.join(suggested[4:]), {lock: round(ratio, 2) for lock, ratio in real.items()})


def field() -> None:
    shares = []
    for program in programs():
        rows = race(program, "--locks", f"adaptive,{LIBRARIES}", "--baseline", "adaptive")
        rivals = {lock: 1 / float(row["ratio"]) for lock, row in rows.items() if lock != "adaptive"}
        best = min(rivals, key=lambda lock: rivals[lock])
        shares.append(rivals[best])
        print(f"{program} adaptive is {rivals[best]:.2f}x {best}, and {rivals['native']:.2f}x native "
              f"(at most {1 / float(rows['native']['ratio_low'] or 'nan'):.2f}x)", flush=True)
    print(f"geometric mean {geometric_mean(shares):.2f}x, lowest {min(shares):.2f}x")


def cpu_ratio(folder: Path, program: Program, ours: str = "adaptive") -> float:
    """Our lock's CPU time for the same work, against native's in the same round."""
    with open(folder / "trials.csv") as file:
        costs = {(row["lock"], row["round"]): float(row["cpu_seconds"]) / (float(row["ops_per_sec"]) if program.metric else 1)
                 for row in csv.DictReader(file) if row["status"] == "ok"}
    return median(cost / costs["native", turn] for (lock, turn), cost in costs.items() if lock == ours)


def native() -> None:
    for title, group in ("tuned on", [*programs(), *expand(MORE)]), ("held out", list(expand(HELD_OUT))):
        speeds, costs = [], []
        for program in group:
            folder = race_into_folder(program, "--locks", "adaptive")
            row = next(row for row in summary(folder) if row["lock"] == "adaptive")
            speeds.append(float(row["ratio"]))
            costs.append(cpu_ratio(folder, program))
            print(f"{program} {speeds[-1]:.2f}x native ({float(row['ratio_low'] or 'nan'):.2f} to "
                  f"{float(row['ratio_high'] or 'nan'):.2f}), CPU time {costs[-1]:.2f}x", flush=True)
        if group:
            print(f"{title}: geometric mean {geometric_mean(speeds):.2f}x, lowest {min(speeds):.2f}x, "
                  f"most CPU time {max(costs):.2f}x\n", flush=True)


def mutex_cell(program: Program) -> tuple[float, float, float]:
    """adaptive-mutex's speed against native and against the best rival, and its CPU time against native's."""
    ours = "mutex:adaptive-mutex"
    folder = race_into_folder(program, "--mutexes", f"adaptive-mutex,{OPTIONS.mutexes}", "--baseline", ours)
    rivals = {row["lock"]: row for row in summary(folder) if row["lock"] != ours}
    leads = {lock: 1 / float(row["ratio"]) for lock, row in rivals.items()}
    best = min(leads, key=lambda lock: leads[lock])
    low, high = (1 / float(rivals["native"][end] or "nan") for end in ("ratio_high", "ratio_low"))
    cost = cpu_ratio(folder, program, ours)
    print(f"{program} {leads['native']:.2f}x native ({low:.2f} to {high:.2f}), CPU time {cost:.2f}x, {leads[best]:.2f}x {best}", flush=True)
    return leads["native"], leads[best], cost


def mutexes() -> None:
    subprocess.run("tar c /usr/include 2>/dev/null | head -c 12000000 > data", shell=True, cwd=WORK, check=True)
    places = {"BIN": BUILD / "tests/bin", "SCRIPTS": Path(__file__).resolve().parent}
    for title, group in ("tuned on", MUTEXES), ("held out", MUTEXES_HELD_OUT):
        cells = [mutex_cell(Program(name, count, [re.sub("^(BIN|SCRIPTS)", lambda match: str(places[match[1]]), word)
                                                  for word in filled(template, count)]))
                 for name, template in group.items() if re.search(OPTIONS.only, name)
                 for count in map(int, OPTIONS.threads.split(","))]
        if cells:
            speeds, shares, costs = zip(*cells)
            print(f"{title}: geometric mean {geometric_mean(speeds):.2f}x native, lowest {min(speeds):.2f}x; "
                  f"{geometric_mean(shares):.2f}x the best rival, lowest {min(shares):.2f}x; most CPU time {max(costs):.2f}x\n", flush=True)


MEASURES = {"mutexes": mutexes, "native": native, "overhead": overhead, "forwarding": forwarding, "prediction": prediction, "field": field}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("build", type=Path)
parser.add_argument("measure", choices=MEASURES)
parser.add_argument("--threads", default="2,8")
parser.add_argument("--rounds", type=int, default=11)
parser.add_argument("--only", default="")
parser.add_argument("--mutexes", default="glibc-adaptive,nsync,absl,tbb")
parser.add_argument("--hogs", action="store_true")
OPTIONS = parser.parse_args()
BUILD: Path = OPTIONS.build.resolve()
LOCKBENCH = BUILD / "bin/lockbench"
with tempfile.TemporaryDirectory() as WORK, busy_cpus() if OPTIONS.hogs else contextlib.nullcontext():
    MEASURES[OPTIONS.measure]()
