"""Unrelated busy processes, for measuring a lock on a machine that has other work."""
import contextlib
import os
import subprocess
from collections.abc import Iterator


@contextlib.contextmanager
def busy_cpus() -> Iterator[None]:
    hogs = [subprocess.Popen(["taskset", "-c", str(cpu), "sh", "-c", "while :; do :; done"])
            for cpu in os.sched_getaffinity(0)]
    try:
        yield
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
