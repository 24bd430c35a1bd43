from checking import CAN_SEARCH, RUNS, marks
from common import MAPS, SANITIZER, Case, main, plugin

OUR_OWN = """terekhov terekhov-bitmask cas-spin cas-hybrid sem-reader sem-monitor cond-reader cond-writer hoare bravo
adaptive adaptive-mutex seqlock left-right""".split()
NOT_SEARCHED = ["urcu-qsbr", "ck-hazard", *MAPS]


class Sound(Case):
    def test_every_correct_lock_passes(self):
        locks = [lock for lock in self.locks() if lock not in ("none", "mesa-deadlock")]
        if "address" in SANITIZER:  # the checker's own memory is at stake here: one lock of each kind will do
            locks = [lock for lock in locks if lock in ("adaptive", "hoare", "ck-brlock", "seqlock", "urcu")]
        for lock in locks * RUNS:
            with self.subTest(lock):
                table = marks(self.lockbench("check", "--locks", lock).stdout)[lock]
                if lock in NOT_SEARCHED:
                    self.assertEqual(table["exclusion"], "ok*")
                    continue
                self.assertEqual([table[key] for key in ("exclusion", "wake-up", "signals", "wrap-around")],
                                 ["ok" if CAN_SEARCH else "ok*"] * 3 + ["ok"])
                if CAN_SEARCH:
                    self.assertNotIn("ok*", table.values())
                    self.assertEqual(table["ordering"], "ok" if lock in OUR_OWN else "untested")
                if lock == "adaptive" and CAN_SEARCH:
                    self.assertEqual(set(table.values()), {"ok"})

    def test_with_a_plugin_only_its_locks_are_checked(self):
        self.assertEqual(list(marks(self.lockbench("check", *plugin("mine")).stdout)), ["mine"])


main()
