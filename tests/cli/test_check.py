"""A short proof of `lockbench check`. The suites test_check_*.py have the long ones."""
from checking import CAN_SEARCH, CheckCase
from common import SANITIZER, main, plugin


class Check(CheckCase):
    def test_a_sound_lock_passes(self):
        self.assertEqual(self.failures([], "cas-spin", status=0), [])

    def test_a_staged_fault_and_a_race_are_caught(self):
        self.assert_caught(plugin("broken_atomic"), "signals.eintr")
        if CAN_SEARCH:
            self.assertTrue(self.assert_caught(plugin("broken_racing"), "timed.lost-race"))


main(not SANITIZER, "these locks race on purpose")
