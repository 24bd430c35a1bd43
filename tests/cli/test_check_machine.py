"""Faults that need something of the machine, or the lock's whole life. One CPU must do to find them."""
import os

from checking import CAN_SEARCH, RUNS, CheckCase, marks
from common import main, plugin


def take_one_cpu():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


class Machine(CheckCase):
    def test_each_fault_is_caught_on_one_cpu(self):
        for source, count in ("broken_machine", 8), ("broken_lifetime", 5):
            locks = self.names(plugin(source))
            self.assertEqual(len(locks), count)
            for lock in locks * RUNS:
                with self.subTest(lock):
                    has_history = self.assert_caught(plugin(source), lock, preexec_fn=take_one_cpu)
                    self.assertEqual(has_history, not lock.startswith("wrap-around"))

    def test_the_same_code_with_no_fault_is_searched_in_full_and_passes(self):
        for source in "fixed_machine", "fixed_lifetime":
            for lock in self.names(plugin(source)) * RUNS:
                with self.subTest(lock):
                    output = self.lockbench("check", *plugin(source), "--locks", lock, "--strict").stdout
                    self.assertEqual(marks(output)[lock][lock.split(".")[0]], "ok")


main(CAN_SEARCH, "needs x86-64 and libzydis-dev, and no sanitizer")
