"""The checker's own proof: each broken lock is named after the one property to be blamed."""
import re
import shlex

from checking import CAN_SEARCH, RUNS, marks
from common import SANITIZER, Case, main, plugin

STAGED = plugin("broken_atomic") + plugin("broken_blocking")
NEED_THE_SEARCH = {"freeing.lingers", "wake-up.race", "exclusion.test-then-set", "exclusion.reader-race"}


class Broken(Case):
    def failures(self, plugins, lock, status=1):
        self.done = self.lockbench("check", *plugins, "--locks", lock, status=status)
        return [key for key, mark in marks(self.done.stdout)[lock].items() if mark == "FAIL"]

    def names(self, plugins):
        return [line.split()[0] for line in self.lockbench("list", *plugins).stdout.splitlines() if "." in line.split()[0]]

    def assert_caught(self, plugins, lock):
        self.assertEqual(self.failures(plugins, lock), [lock.split(".")[0]], self.done.stdout)
        replay = re.search(r"Replay it with: lockbench (.*)", self.done.stdout)
        if replay:
            again = self.lockbench(*shlex.split(replay[1]), status=1).stdout
            self.assertEqual(again.strip(), self.done.stdout[self.done.stdout.index(f"{lock} fails"):].strip())
        return bool(replay)

    def test_each_fault_is_caught_and_named(self):
        locks = self.names(STAGED)
        self.assertEqual(len(locks), 28)
        for lock in locks * RUNS:
            if CAN_SEARCH or lock not in NEED_THE_SEARCH:
                with self.subTest(lock):
                    self.assert_caught(STAGED, lock)

    def test_the_search_finds_each_race_and_can_replay_it(self):
        locks = self.names(plugin("broken_racing"))
        self.assertEqual(len(locks), 12)
        for lock in locks * RUNS * CAN_SEARCH:
            with self.subTest(lock):
                self.assertTrue(self.assert_caught(plugin("broken_racing"), lock))

    def test_the_teaching_exhibit_deadlocks(self):
        for _ in range(RUNS):
            self.assertEqual(self.failures([], "mesa-deadlock"), ["wake-up"])
            self.assertIn("deadlock or lost wake-up", self.done.stdout)


main(not SANITIZER, "these locks race on purpose")
