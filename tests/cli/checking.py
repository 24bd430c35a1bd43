"""Running and reading `lockbench check`. LOCKBENCH_CHECK_RUNS repeats every test that uses it."""
import os
import re
import shlex

from common import BUILD, Case

RUNS = int(os.environ.get("LOCKBENCH_CHECK_RUNS", "1"))
CAN_SEARCH = "LB_CAN_SEARCH 1" in (BUILD / "harness/build_info.h").read_text()


def marks(output):
    """{lock: {property: mark}}"""
    header, *lines = [line.split() for line in output.split("\n\n")[0].splitlines()]
    return {line[0]: dict(zip(header[1:], line[1:])) for line in lines}


class CheckCase(Case):
    def failures(self, plugins, lock, status=1, **options):
        self.done = self.lockbench("check", *plugins, "--locks", lock, status=status, **options)
        return [key for key, mark in marks(self.done.stdout)[lock].items() if mark == "FAIL"]

    def names(self, plugins):
        return [line.split()[0] for line in self.lockbench("list", *plugins).stdout.splitlines() if "." in line.split()[0]]

    def assert_caught(self, plugins, lock, **options):
        self.assertEqual(self.failures(plugins, lock, **options), [lock.split(".")[0]], self.done.stdout)
        replay = re.search(r"Replay it with: lockbench (.*)", self.done.stdout)
        if replay:
            again = self.lockbench(*shlex.split(replay[1]), status=1).stdout
            self.assertEqual(again.strip(), self.done.stdout[self.done.stdout.index(f"{lock} fails"):].strip())
        return bool(replay)
