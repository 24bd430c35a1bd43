"""The checker's own proof: each broken lock is named after the one property to be blamed."""
import platform

from checking import RUNS, marks
from common import SANITIZER, Case, main, plugin

BROKEN = plugin("broken_atomic") + plugin("broken_blocking")
NEED_SINGLE_STEPS = {"freeing.lingers", "wake-up.race", "exclusion.test-then-set", "exclusion.reader-race"}


class Broken(Case):
    def failures(self, lock, status=1):
        self.done = self.lockbench("check", *BROKEN, "--locks", lock, status=status)
        return [key for key, mark in marks(self.done.stdout)[lock].items() if mark == "FAIL"]

    def test_each_fault_is_caught_and_named(self):
        names = [line.split()[0] for line in self.lockbench("list", *BROKEN).stdout.splitlines()]
        locks = [name for name in names if "." in name]
        self.assertEqual(len(locks), 28)
        for lock in locks * RUNS:
            if lock in NEED_SINGLE_STEPS and platform.machine() != "x86_64":
                continue
            with self.subTest(lock):
                self.assertEqual(self.failures(lock), [lock.split(".")[0]], self.done.stdout)

    def test_the_same_code_with_no_fault_passes(self):
        self.assertEqual(self.failures("sound", status=0), [])

    def test_the_teaching_exhibit_deadlocks(self):
        for _ in range(RUNS):
            self.assertEqual(self.failures("mesa-deadlock"), ["wake-up"])
            self.assertIn("deadlock or lost wake-up", self.done.stdout)


main(not SANITIZER, "these locks race on purpose")
