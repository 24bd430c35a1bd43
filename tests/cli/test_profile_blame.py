"""lockbench profile finds who makes others wait. Times are checked against the run's own, or from below."""
import json
import re
import shutil
from pathlib import Path

from common import SANITIZER, main, rows
from programs import CULPRITS, HAS_NAMES, KNOWN, ProgramCase

HOLD = 0.3
LEAST = 0.85 * HOLD


class Blame(ProgramCase):
    def setUp(self):
        super().setUp()
        self.need(HAS_NAMES, "libdw-dev")

    def play(self, scene):
        """The hottest lock's row, and the holders'."""
        return self.profile(CULPRITS, scene)[0], rows("out/blame.csv")

    def assert_holder(self, row, function, *causes):
        self.assertRegex(row["holder"], rf"\b{function} \(culprits.c:\d+\)")
        self.assertIn(row["cause"], causes)
        self.assertGreater(float(row["blamed_seconds"]), 0.4 * HOLD)

    def test_each_holder_has_its_share_and_its_cause(self):
        lock, holders = self.play("two-holders")
        by_name = {re.search("sleeper|computer", row["holder"])[0]: row for row in reversed(holders)}
        self.assert_holder(by_name["sleeper"], "sleeper", "blocked")
        self.assert_holder(by_name["computer"], "computer", "computing", "preempted")  # on a busy machine
        for name, seconds in ("sleeper", 3 * LEAST), ("computer", LEAST):
            self.assertGreater(float(by_name[name]["blamed_seconds"]), seconds)
            self.assertGreater(float(by_name[name]["hold_ns"]), seconds * 1e9)
            self.assertEqual((by_name[name]["kind"], by_name[name]["site"]), (lock["kind"], lock["site"]))
        self.assertAlmostEqual(sum(float(row["blamed_seconds"]) for row in holders) / float(lock["wait_seconds"]), 1, delta=0.05)
        for phrase in "Without this lock the program could run", "< sleeper", r"victim \S+ suffers", "move the I/O":
            self.assertRegex(self.done.stdout, phrase)

    def test_one_hold_in_a_million_from_the_same_call(self):
        self.assert_holder(self.play("rare")[1][0], "rare_path", "blocked")

    def test_a_preempted_holder(self):
        self.assert_holder(self.play("preempted")[1][0], "preempted", "preempted")

    def test_a_holder_that_waits_for_another_lock(self):
        holders = sorted(self.play("nested")[1], key=lambda row: "inner_holder" in row["holder"])
        self.assert_holder(holders[0], "nested", "other lock")
        self.assert_holder(holders[-1], "inner_holder", "blocked")

    def test_readers_share_the_blame(self):
        lock, holders = self.play("readers")
        self.assert_holder(next(row for row in holders if "early_reader" in row["holder"]), "early_reader", "blocked")
        self.assertAlmostEqual(sum(float(row["blamed_seconds"]) for row in holders) / float(lock["wait_seconds"]), 1, delta=0.05)

    def test_a_hold_that_another_thread_ended_is_not_blamed(self):
        holders = self.play("lent")[1]
        self.assertIn("computer", holders[0]["holder"])
        self.assertFalse([row for row in holders if "lender" in row["holder"]])

    def test_a_holder_of_many_locks_or_in_another_process(self):
        self.assert_holder(self.play("many-holds")[1][0], "many_holds", "computing", "preempted")
        lock, holders = self.play("between-processes")
        self.assert_holder(holders[0], "between_processes", "blocked")
        self.assertRegex(lock["process"], r"^program-culprits \(\d+\) and others$")

    def test_waits_that_never_end(self):
        lock, holders = self.play("unfinished")
        self.assertEqual((lock["still_waiting"], lock["waiting"], lock["speedup"]), ("3", "unfinished", ""))
        self.assertGreater(float(lock["wait_seconds"]), 3 * LEAST)
        self.assert_holder(holders[0], "unfinished", "blocked")
        self.assertIn("3 threads were still waiting", self.done.stdout)
        self.assertNotIn("not your problem", self.done.stdout)

    def test_a_loop_of_tries_is_a_wait_unless_it_does_work(self):
        for scene in "napping", "spinning":
            lock, holders = self.play(scene)
            self.assertGreater(float(lock["wait_seconds"]), HOLD / 2)
            self.assert_holder(holders[0], scene, "blocked")
        self.assertEqual(self.play("working")[0]["contended"], "0")

    def test_the_retake_after_a_condition_is_a_wait_but_the_condition_is_not(self):
        lock, holders = self.play("retaking")
        self.assertEqual((lock["writes"], lock["retakes"]), ("2", "1"))
        self.assertGreater(float(lock["wait_seconds"]), LEAST)
        self.assertLess(float(lock["wait_seconds"]), 1.2 * float(holders[0]["hold_ns"]) / 1e9)
        self.assert_holder(holders[0], "retaking", "blocked")

    def test_spinlocks_and_c11_mutexes(self):
        table = {row["kind"]: row for row in self.profile(CULPRITS, "other-kinds")}
        self.assertEqual({kind: (row["writes"], row["contended"], row["refused"]) for kind, row in table.items()},
                         {"spinlock": ("2", "1", "1"), "mutex": ("2", "1", "2")})
        for row in table.values():
            self.assertGreater(float(row["wait_seconds"]), LEAST)


class Verdict(ProgramCase):
    def test_the_time_lost_fits_into_the_run(self):
        lost = sum(float(row["lost_seconds"]) for row in self.profile(KNOWN, "bouncing"))
        self.assertLess(lost, 2 * (self.raw()["seconds"] + 2 * self.raw()["tick_seconds"]))

    def test_idle_threads_and_seconds_hide_no_culprit(self):
        self.assertGreater(float(self.profile(CULPRITS, "idling")[0]["speedup"]), 1.05)
        self.assertIn("Without this lock the program could run", self.done.stdout)

    def test_a_parked_thread_is_no_contention(self):
        lock = self.profile(CULPRITS, "parking")[0]
        self.assertEqual((lock["waiting"], lock["speedup"]), ("parked", ""))
        self.assertIn("for want of work", self.done.stdout)
        self.assertNotIn("Without this lock", self.done.stdout)

    def test_it_says_what_it_left_out(self):
        self.need(HAS_NAMES, "libdw-dev")
        self.profile(CULPRITS, "unmeasured")
        self.assertIn("seemingly for want of work", self.done.stdout)
        self.assertIn("futex", [row["kind"] for row in rows("out/waits.csv")])
        raw = self.raw()
        del raw["outside"]  # as an earlier release saved it
        Path("out/profile.json").write_text(json.dumps(raw))
        said = self.lockbench("report", "out").stdout
        self.assertRegex(said, "Left out: .* on other futexes")
        self.assertNotIn("not your problem", said)

    def test_it_names_the_processes_that_it_could_not_reach(self):
        self.need(not SANITIZER, "a build with no sanitizer")
        self.compile("fixed", "-static", source="#include <unistd.h>\nint main(void) { return sleep(1); }")
        for name in "cleared", "limited", "reached":
            shutil.copy(shutil.which("sleep"), name)
        self.profile("sh", "-c", '"$0" brief; ./fixed & env -i ./cleared 1 & ./reached 1 & '
                     "(ulimit -v 20000; exec ./limited 1) & wait", KNOWN)
        named = re.search("could not be profiled: (.*)", self.done.stdout)[1]
        self.assertRegex(named, r"fixed \(it is statically linked")
        self.assertRegex(named, r"cleared \(its environment was cleared")
        self.assertRegex(named, r"limited \(it could not map")
        self.assertEqual(named.count("("), 3)
        self.assertNotIn("not your problem", self.done.stdout)


main()
