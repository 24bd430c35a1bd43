"""The lock-free field: its trials, its price, its checks, and what the answer says of it."""
import os
import unittest
from pathlib import Path

from checking import CheckCase, marks
from common import MAPS, QUICK, SANITIZER, SCHEMES, invented, main, plugin, rows, write_rows

DEFERRING = {"urcu", "urcu-qsbr", "ck-epoch", "ck-hazard", "urcu-hash", "ck-hash"}
NEVER_FREE = {"left-right", "cuckoo"}


class Trials(CheckCase):
    def field(self):
        built = self.locks()
        return [lock for lock in SCHEMES + MAPS if lock in built]

    def measure(self, *options, **more):
        self.lockbench("run", *QUICK, "--out", "out", *options, **more)
        table = rows("out/trials.csv")
        os.rename("out", f"out{len(os.listdir())}")
        return table

    def test_the_group_runs_wherever_it_can_and_counts_what_it_retains(self):
        table = self.measure("--locks", "lock-free", "--threads", "3", "--reads", "50",
                             "--workload", "counter,array,uneven,map,map:stripes=7:dist=zipf,map:keys=1")
        table += self.measure("--locks", "lock-free", "--workload", "feed,map", "--roles", "2:1", "--hold", "1us")
        self.assertEqual({row["lock"] for row in table}, {"seqlock", *self.field()})
        for row in table:
            is_misplaced = row["lock"] in MAPS and not row["workload"].startswith("map")
            self.assertEqual(row["status"], "skipped" if is_misplaced else "ok", row)
            if row["lock"] not in DEFERRING:
                self.assertEqual(row["retained_bytes"], "", row)
        self.assertEqual({row["lock"] for row in table if row["retained_bytes"]}, DEFERRING & set(self.field()))

    def test_behind_a_stalled_reader_writers_stop_or_memory_stays(self):
        table = self.measure("--locks", ",".join(["pthread", *self.field()]), "--workload", "map:keys=1:stall=100ms",
                             "--roles", "0:1", "--duration", "200ms")
        for row in table:
            self.assertEqual(row["status"], "ok", row)
            if not row["stall_writes"]:  # the reader got no CPU in time
                continue
            if row["lock"] not in DEFERRING:
                self.assertEqual(row["stall_writes"], "0", row)
            elif row["lock"] == "ck-hazard":
                self.assertLess(int(row["retained_bytes"]), 10000, row)
            else:
                self.assertEqual(row["stall_freed_bytes"], "0", row)
                self.assertGreaterEqual(int(row["retained_bytes"]), int(row["stall_retired_bytes"]), row)
        self.assertTrue(any(row["stall_writes"] for row in table))

    def test_a_stall_must_fit_the_trial(self):
        self.refused(["run", "--workload", "counter:stall=1s", "--duration", "5ms", "--dry-run"], "stall", "5ms")
        self.refused(["run", "--workload", "counter:stall=soon", "--dry-run"], "stall")

    def test_the_example_map_runs_and_passes_its_checks(self):
        table = self.measure(*plugin("my-map"), "--locks", "my-map", "--workload", "map", "--threads", "3", "--reads", "50")
        self.assertEqual([(row["status"], row["kind"]) for row in table], [("ok", "map")])
        self.assertEqual(self.failures(plugin("my-map"), "my-map", status=0), [])

    def test_no_program_is_put_on_what_is_no_drop_in_lock(self):
        for lock in self.field():
            self.refused(["exec", "--lock", lock, "--", "true"], lock)

    @unittest.skipUnless(SANITIZER, "test_check_sound.py does this")
    def test_the_sanitizer_finds_nothing_in_the_real_ones(self):
        done = self.lockbench("check", "--locks", ",".join(self.field()))
        self.assertEqual({row["exclusion"] for row in marks(done.stdout).values()}, {"ok*"})
        self.assertNotIn("Sanitizer", done.stderr)

    def test_each_broken_twin_is_caught(self):
        twins = self.names(plugin("broken_reclaiming"))
        self.assertCountEqual(twins, [f"broken.{lock}" for lock in self.field()])
        for twin in twins:
            with self.subTest(twin):
                self.assertIn("exclusion", self.failures(plugin("broken_reclaiming"), twin))
                if "address" in SANITIZER and twin.split(".")[1] not in NEVER_FREE:
                    self.assertIn("heap-use-after-free", self.done.stderr)


def on_map(speeds, workload="map", kinds={"urcu": "copy-on-write", "cuckoo": "map"}, **columns):
    columns = dict(retained_bytes="", stall_writes="", stall_retired_bytes="", stall_freed_bytes="") | columns
    return [row | {"kind": kinds.get(row["lock"], "drop-in")} for row in invented(speeds, workload=workload, **columns)]


class Answer(CheckCase):
    def answer(self, table):
        write_rows("t.csv", table)
        return self.summarise("t.csv")[1]

    def test_restructuring_is_offered_after_the_drop_in_lock_and_with_its_price(self):
        locks = {"pthread": 1e6, "adaptive": 2e6}
        said = self.answer(
            on_map(locks, reads=(50, 99)) + on_map({"urcu": 6e6}, reads=(99,), retained_bytes=3000000)
            + on_map({"urcu": 2e5}, reads=(50,))
            + on_map({"urcu": 6e6}, "map:stall=20ms", reads=(99,), retained_bytes=9000000, stall_writes=5000,
                     stall_retired_bytes=8000000, stall_freed_bytes=0))
        self.assertRegex(said, r"Read-mostly.*: adaptive\n(      .*\n)*      if you can restructure, urcu is [23]\.\d+x .*"
                               r"must copy.*0\.(09|1)\d*x of adaptive at .*50% reads; retains 3(\.0+)? MB; memory grows without bound")
        self.assertEqual(said.count("if you can restructure"), 1)

    def test_restructuring_is_not_offered_without_a_gain_or_for_a_lock_that_failed(self):
        self.assertNotIn("restructure", self.answer(on_map({"pthread": 1e6, "adaptive": 2e6, "urcu": 2.04e6})))
        table = on_map({"pthread": 1e6, "cuckoo": 9e6})
        self.assertIn("if you can restructure, cuckoo", self.answer(table))
        table[1] |= {"status": "violation", "ops_per_sec": ""}
        self.assertNotIn("restructure", self.answer(table))

    def test_what_a_stalled_reader_does_is_told_apart(self):
        def stalled(lock, writes, freed=""):
            return on_map({lock: 1e6}, "map:stall=20ms", {}, stall_writes=writes, stall_freed_bytes=freed,
                          stall_retired_bytes=freed != "" and 800000 or "", retained_bytes=freed != "" and 801000 - freed or "")
        said = self.answer(stalled("pthread", 0) + stalled("epochs", 5000, 0) + stalled("hazards", 5000, 799000)
                           + stalled("late", ""))
        self.assertRegex(said, r"writers stop: pthread\n  memory grows without bound: epochs \(to 801 kB\)\n"
                               r"  writers go on: hazards \(in at most 2(\.0+)? kB\)\n  nothing was seen.*: late\n")

    def test_one_figure_has_the_best_lock_the_best_striped_lock_and_the_field(self):
        shares = dict(reads=(50, 99))
        self.answer(on_map({"pthread": 1e6, "adaptive": 2e6, "urcu": 3e6, "cuckoo": 4e6}, **shares)
                    + on_map({"pthread": 6e6, "adaptive": 5e6}, "map:stripes=64", **shares))
        script = Path("summed/lock-free-1.gp").read_text()
        self.assertIn("The best lock: adaptive. The best striped lock: pthread.", script.replace("\\n", " "))
        for name in "urcu", "cuckoo":
            self.assertIn(name, script)


main()
