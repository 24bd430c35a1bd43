"""What the command-line tests share. Each test runs in a fresh folder."""
import csv
import io
import os
import random
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["LOCKBENCH_BUILD"])
LOCKBENCH = BUILD / "bin/lockbench"
SANITIZER = os.environ.get("LOCKBENCH_SANITIZE", "")
CPUS = sorted(os.sched_getaffinity(0))
PAGES = [SOURCE / "README.md", SOURCE / "CONTRIBUTING.md", *sorted(SOURCE.glob("docs/*.md"))]
FIXTURE = SOURCE / "tests/data/format1.csv"
QUICK = ["--duration", "5ms", "--warmup", "1ms", "--repeat", "1", "--no-report"]
SCHEMES = ["left-right", "urcu", "urcu-qsbr", "ck-epoch", "ck-hazard"]
MAPS = ["urcu-hash", "ck-hash", "tbb-hash", "cuckoo"]
HOSTILE = """=1+1 a_b^c ''x' "q" `touch pwned` $(touch pwned) <script>alert(1)</script> | & %s \\n @x {y} 锁 é"""


def plugin(name):
    return ["--plugin", BUILD / f"tests/plugins/{name}.so"]


def parse(text):
    return list(csv.DictReader(io.StringIO(text, newline=""), strict=True))


def rows(path):
    return parse(Path(path).read_bytes().decode())


def write_rows(path, table, **dialect):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, table[0].keys(), **dialect)
        writer.writeheader()
        writer.writerows(table)


def invented(speeds, threads=(2,), reads=(90,), rounds=11, seed=1, **columns):
    """Trials of made-up locks, {name: ops/s}, with 2% of noise."""
    noise = random.Random(seed)
    table = []
    for n in range(1, rounds + 1):
        for count in threads:
            for share in reads:
                for lock, speed in speeds.items():
                    rate = round(speed * noise.uniform(0.98, 1.02))
                    table.append(dict(
                        format=1, host="here", label="", seed=seed, lock=lock, workload="counter",
                        threads=count, read_pct=share, readers="", writers="", hold_ns=0, think_ns=0,
                        pin="cores", round=n, cpus=" ".join(str(i % 4) for i in range(count)),
                        status="ok", seconds=0.5, reads=rate // 4, writes=rate // 4, ops_per_sec=rate,
                        fairness=0.99, cpu_seconds=0.5, read_p99_ns=100, read_max_ns=1000,
                        write_p99_ns=200, write_max_ns=2000, core_to_core_ns=50) | columns)
    return table


def xml_machine(path, cores, kinds=()):
    """An hwloc XML file. Each core, and each kind of CPU, is a tuple of CPU numbers."""
    def mask(cpus):
        bits = sum(1 << n for n in cpus)
        return ",".join(f"{bits >> shift & 0xffffffff:#x}" for shift in range(max(cpus) // 32 * 32, -1, -32))

    def node(kind, cpus, inner="", index=0):
        sets = f'cpuset="{mask(cpus)}" complete_cpuset="{mask(cpus)}" nodeset="0x1" complete_nodeset="0x1"'
        return f'<object type="{kind}" os_index="{index}" {sets}>{inner}</object>'
    every = sum(cores, ())
    inner = [node("Core", cpus, "".join(node("PU", (n,), "", n) for n in cpus), i) for i, cpus in enumerate(cores)]
    Path(path).write_text('<?xml version="1.0" encoding="UTF-8"?>\n<topology version="2.0">'
                          + node("Machine", every, node("NUMANode", every) + "".join(inner))
                          + "".join(f'<cpukind cpuset="{mask(cpus)}" forced_efficiency="{i}"/>'
                                    for i, cpus in enumerate(kinds)) + "</topology>")


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)
        self.addCleanup(os.chdir, "/")

    def call(self, *command, status=0, env=None, **options):
        done = subprocess.run([str(word) for word in command], capture_output=True, timeout=500,
                              encoding="utf-8", errors="replace", env=os.environ | (env or {}), **options)
        if status is not None:
            self.assertEqual(done.returncode, status, f"{command}\n{done.stdout}\n{done.stderr}")
        return done

    def lockbench(self, *arguments, **options):
        return self.call(LOCKBENCH, *arguments, **options)

    def refused(self, arguments, *phrases, status=2, **options):
        done = self.lockbench(*arguments, status=status, **options)
        for phrase in phrases:
            self.assertIn(phrase, done.stderr)

    def summarise(self, *inputs):
        """summary.csv and what was printed, with no time spent on figures."""
        done = self.lockbench("report", *inputs, "--out", "summed", status=1, env={"PATH": ""})
        self.assertIn("gnuplot was not found", done.stderr)
        return rows("summed/summary.csv"), done.stdout + done.stderr

    def german(self):
        """The environment of a locale with decimal commas."""
        if not Path("/usr/share/i18n/locales/de_DE").exists():
            self.skipTest("install locales")
        self.call("localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8")
        env = {"LOCPATH": os.getcwd(), "LC_ALL": "de_DE.UTF-8"}
        self.assertEqual(self.call("/usr/bin/printf", "%.1f", "1", env=env).stdout, "1,0")
        return env

    def locks(self):
        lines = [line.split() for line in self.lockbench("list").stdout.splitlines()]
        return [words[0] for words in lines if words[1] == "lock"]

    def wait_until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)


def main(needs=True, missing=""):
    if not needs:
        print(f"skipped: {missing}")
        sys.exit(77)
    unittest.main()
