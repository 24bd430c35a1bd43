"""Runs every `sh` block of the docs, page by page, at short durations."""
import os
import re
import shutil
from pathlib import Path

from common import BUILD, PAGES, SANITIZER, SOURCE, Case, main

SHORTENED = {
    # The verdict of a regression gate depends on timing, so either is accepted.
    "lockbench": f'''case "$*" in *stall=*) duration=50ms ;; *) duration=2ms ;; esac
[ "$1" != run ] || set -- "$@" --duration $duration --warmup 0 --repeat 1
[ "$1" != race ] || {{ shift; set -- race --repeat 1 "$@"; }}
"{BUILD}/bin/lockbench" "$@" || [ "$?$1" = 1compare ]''',
    "lockbench-micro": f'exec "{BUILD}/bin/lockbench-micro" "$@" --benchmark_min_time=0.001',
}


class Docs(Case):
    def test_the_commands_work(self):
        for name, body in SHORTENED.items():
            Path(name).write_text(f"#!/bin/sh\n{body}\n")
            os.chmod(name, 0o755)
        blocks = 0
        for page in PAGES:
            text, folder = page.read_text(), Path(page.stem)
            shutil.copytree(SOURCE / "results/reference", folder / "results/reference")
            for name in "locks", "examples":
                (folder / name).symlink_to(SOURCE / name)
            for name, code in re.findall(r"`(\w+\.c)`:\n\n```c\n(.*?)```", text, re.S):
                (folder / name).write_text(code)
            for block in re.findall(r"^```sh\n(.*?)^```", text, re.S | re.M):
                with self.subTest(block):
                    self.call("bash", "-e", "-c", block, cwd=folder,
                              env={"PATH": f"{os.getcwd()}:{os.environ['PATH']}", "HOME": os.getcwd()})
                    blocks += 1
        self.assertGreater(blocks, 10)


COMPLETE = (all(map(shutil.which, ["gnuplot", "parallel", "kccachetest"]))
            and all((BUILD / name).exists() for name in ("bin/lockbench-micro", "lib/lockbench/ck.so")))
main(COMPLETE and not SANITIZER, "needs gnuplot, parallel, kyotocabinet-utils, libck-dev and libbenchmark-dev, and no sanitizer")
