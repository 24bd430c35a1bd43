"""What the tests of profile, exec and race share."""
import json
import os
import shutil
from pathlib import Path

from common import BUILD, MAPS, SANITIZER, SCHEMES, SOURCE, Case, rows

CONTRACT = BUILD / "tests/bin/program-contract"
BEYOND = BUILD / "tests/bin/program-beyond"
SCRIPTS = BUILD / "tests/bin/program-scripts"
MUTEXES = BUILD / "tests/bin/program-mutexes"
MUTEX_SCRIPTS = BUILD / "tests/bin/program-mutex-scripts"
KNOWN = BUILD / "tests/bin/program-known"
CULPRITS = BUILD / "tests/bin/program-culprits"
SLEEPERS = BUILD / "tests/bin/program-sleepers"
SHARED_MUTEX = BUILD / "tests/bin/program-shared-mutex"
EARLY = BUILD / "tests/bin/libprogram-early.so"
JEMALLOC = next(Path("/usr/lib").glob("*/libjemalloc.so.2"), None)
HAS_NAMES = "LB_HAS_LIBDW 1" in (BUILD / "harness/build_info.h").read_text()
NOT_DROP_IN = {"none", "mesa-deadlock", "seqlock", *SCHEMES, *MAPS}
# The exit status of a race of the default field. A sanitizer build's peers load into no plain program.
DEFAULT_FIELD_STATUS = None if SANITIZER else 0
KYOTO = ["kccachetest", "wicked", "-th", "2", "5000"]
LOCKING = """#include <pthread.h>
int main(void) { static pthread_rwlock_t lock; return pthread_rwlock_wrlock(&lock); }"""


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class ProgramCase(Case):
    def need(self, thing, name):
        if not thing:
            self.skipTest(f"install {name}")

    def profile(self, *command, out="out", **options):
        """The rows of profile.csv. What was printed is in `done`."""
        shutil.rmtree(out, ignore_errors=True)
        self.done = self.lockbench("profile", "--out", out, "--", *command, **options)
        return rows(f"{out}/profile.csv")

    def raw(self, folder="out"):
        return json.loads(Path(folder, "profile.json").read_text())

    def compile(self, name, *flags, source=LOCKING):
        self.call("cc", "-x", "c", "-", "-o", name, "-pthread", *flags, f"-I{SOURCE}/locks/include", input=source)
        return f"./{name}"

    def script(self, name, body):
        Path(name).write_text(f"#!/bin/sh\n{body}\n")
        os.chmod(name, 0o755)
        return f"./{name}"

    def moved(self, prefix):
        """A copy of the build under another prefix, and its lockbench."""
        for part in "bin", "lib", "share":
            shutil.copytree(BUILD / part, Path(prefix, part), symlinks=True, ignore=shutil.ignore_patterns("*.a"))
        return Path(prefix, "bin/lockbench").resolve()
