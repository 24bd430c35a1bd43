"""The checker's own proof: each broken lock is named after the one property to be blamed."""
from checking import CAN_SEARCH, RUNS, CheckCase
from common import SANITIZER, main, plugin

STAGED = plugin("broken_atomic") + plugin("broken_blocking")
NEED_THE_SEARCH = {"freeing.lingers", "wake-up.race", "exclusion.test-then-set", "exclusion.reader-race"}


class Broken(CheckCase):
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
