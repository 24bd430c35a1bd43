"""Time and memory of `lockbench report` on large files, made from the reference run.

Usage: reading.py BUILD_DIR
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

header, *rows = (Path(__file__).parents[2] / "results/reference/contended/trials.csv").read_text().splitlines()
run = rows[0].split(",")[header.split(",").index("run")]
for count in 250_000, 500_000, 1_000_000:
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/trials.csv", "w") as file:
            print(header, file=file)
            for n in range(count):
                print(rows[n % len(rows)].replace(run, str(n // len(rows))), file=file)
        start = time.monotonic()
        report = subprocess.Popen([f"{sys.argv[1]}/bin/lockbench", "report", folder],
                                  stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(report.pid, 0)
        assert status == 0
        print(f"{count:9} rows: {time.monotonic() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")
