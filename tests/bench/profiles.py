"""How true the figures of `profile` are: those of docs/profile.md.

Usage: profiles.py BUILD lost|blame|gain [--rounds N] [--only TEXT]
It needs kyotocabinet-utils, libssl-dev, libsqlite3-dev and libleveldb-dev, and a quiet machine.
"""
import argparse
import csv
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

Row = dict[str, str]

# The roles of planted.c, and the cause of each role's holds.
PLANTED = {
    "I/O under a mutex": ("4:300:500:200:s", ["blocked"]),
    "little I/O, much thinking": ("8:150:1000:5000:sz", ["blocked"]),
    "computing under a mutex": ("4:3000:100:20:", ["computing"]),
    "I/O beside computing": ("1:150:3000:3000:sz 1:0:1500:3000:bz 2:0:0:200:bz", ["blocked", "computing"]),
    "one hold in a million": ("1:25:20000:0:ms 2:0:0:100:bz", ["blocked"]),
    "long and short readers": ("1:150:5000:3000:rsz 2:0:1000:3000:rsbz 1:0:0:500:wbz", ["blocked", "blocked"]),
    "a spinlock": ("2:5000:100:20:p", ["computing"]),
    "a spinlock, crowded": ("6:100000:1:1:p", ["preempted"]),
    "a counter": ("2:3000000:0:0:", []),
    "a lock seldom met": ("4:3000:1:200:", []),
}
FIXES = ["example-sqlite-queries 2 200000", "example-sqlite-queries 4 200000", "bench-leveldb-reads 2 1500000",
         *(f"bench-planted {roles}" for roles, _ in PLANTED.values() if "b" not in roles)]
SAMPLED = ["example-sqlite-queries 1 600000", "example-sqlite-queries 2 200000", "example-sqlite-queries 4 200000",
           "bench-leveldb-reads 2 1000000", "bench-leveldb-reads 4 1000000", "bench-digests 2 3000000",
           "kccachetest wicked -th 2 400000", "kcprototest order -th 4 -rnd 80000"]


def run(command: list[str], **variables: str) -> tuple[str, float]:
    """What it printed, and how long it took."""
    started = time.monotonic()
    done = subprocess.run(command, cwd=WORK, check=True, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env=os.environ | {"PATH": f"{BUILD}/tests/bin:{os.environ['PATH']}"} | variables)
    return done.stdout, time.monotonic() - started


def profile(command: str) -> tuple[str, list[Row], list[Row]]:
    """What it printed, profile.csv and blame.csv."""
    folder = Path(tempfile.mkdtemp(dir=WORK))
    output, _ = run([f"{BUILD}/bin/lockbench", "profile", "--out", str(folder), "--", *command.split()])
    with open(folder / "profile.csv") as locks, open(folder / "blame.csv") as holders:
        return output, list(csv.DictReader(locks)), list(csv.DictReader(holders))


def figures(word: str, output: str) -> list[float]:
    return [float(figure) for figure in re.findall(rf"^{word} (.*)$", output, re.M)[-1].split()]


def total(rows: list[Row], column: str) -> float:
    return sum(float(row[column]) for row in rows)


def chosen(commands: list[str]) -> Iterator[str]:
    return (command for command in commands if OPTIONS.only in command)


def spread(values: list[float]) -> str:
    return f"{median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def lost() -> None:
    """Each is taken as a share of its own run, since a contended program's speed varies from run to run."""
    for command in chosen(SAMPLED):
        ratios = []
        for _ in range(OPTIONS.rounds):
            output, locks, _ = profile(command)
            figure, unit = re.findall(r" ran for ([0-9.]+) (m?s),", output)[-1]
            profiled = total(locks, "lost_seconds") / (float(figure) / (1000 if unit == "ms" else 1))
            output, seconds = run(command.split(), LD_PRELOAD=f"{BUILD}/tests/libbench-sampler.so")
            ratios.append(profiled / (figures("sampled", output)[0] / seconds))
        print(f"{command:40} against the sampler {spread(ratios)}", flush=True)


def blame() -> None:
    for name in chosen([name for name, (_, causes) in PLANTED.items() if causes]):
        roles, causes = PLANTED[name]
        ratios, errors, right = [], [], 0
        for _ in range(OPTIONS.rounds):
            output, locks, holders = profile(f"bench-planted {roles}")
            waited, *truths = figures("truth", output)
            if ":m" in roles:  # The waits that no timed hold accounts for were for the million short ones.
                truths[-1] += waited - sum(truths)
            # Its own clock sees only long waits, and so not what millions of calls cost.
            ratios.append((total(holders, "blamed_seconds") if ":m" in roles else total(locks, "wait_seconds")) / waited)
            found = [[row for row in holders if f"role{role} " in row["holder"]] for role in range(len(causes))]
            errors.append(max(100 * abs(total(rows, "blamed_seconds") / total(holders, "blamed_seconds") - truth / sum(truths))
                              for rows, truth in zip(found, truths)))
            right += all(rows and rows[0]["cause"] == cause for rows, cause in zip(found, causes))
        print(f"{name:28} waits against its own clock {spread(ratios)}, shares off by {spread(errors)} points, "
              f"causes right in {right} of {OPTIONS.rounds}", flush=True)


def gain() -> None:
    for command in chosen(FIXES):
        estimates, speeds = [], []
        for _ in range(OPTIONS.rounds):
            # Each fix removes all the locks that matter, which is the answer's last figure.
            estimates.append(float(re.findall(r"could run \w+ ([0-9.]+) times", profile(command)[0])[-1]))
            speeds.append(run(command.split())[1] / run([*command.split(), "fixed"])[1])
        print(f"{command:40} estimate {spread(estimates)}, fix {spread(speeds)}, "
              f"ratio {median(estimates) / median(speeds):.2f}", flush=True)


MEASURES = {"lost": lost, "blame": blame, "gain": gain}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("build", type=Path)
parser.add_argument("measure", choices=MEASURES)
parser.add_argument("--rounds", type=int, default=5)
parser.add_argument("--only", default="")
OPTIONS = parser.parse_args()
BUILD: Path = OPTIONS.build.resolve()
with tempfile.TemporaryDirectory() as WORK:
    MEASURES[OPTIONS.measure]()
