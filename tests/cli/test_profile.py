"""lockbench profile, on programs whose use of locks is known. No time is checked from above."""
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

from common import HOSTILE, LOCKBENCH, QUICK, SANITIZER, SOURCE, main, rows
from programs import EARLY, HAS_NAMES, JEMALLOC, KNOWN, KYOTO, SHARED_MUTEX, ProgramCase


def counts(row):
    return row["kind"], *(int(row[column]) for column in ("instances", "threads", "reads", "writes"))


class Profile(ProgramCase):
    def test_counts_are_exact_and_stripes_are_one_row(self):
        table = self.profile(KNOWN, "counts")
        self.assertEqual(sorted(map(counts, table)), [("mutex", 1024, 4, 0, 400000), ("rwlock", 1, 4, 360000, 40000)])
        lost = [float(row["lost_seconds"]) for row in table]
        self.assertEqual(lost, sorted(lost, reverse=True))
        for column in table[0]:
            self.assertIn(f"`{column.replace('write_hold', 'read_hold')}`", (SOURCE / "docs/files.md").read_text())

    def test_sites_are_named_through_wrappers(self):
        self.need(HAS_NAMES, "libdw-dev")
        [row] = self.profile(KNOWN, "holds", env={"DEBUGINFOD_URLS": "unusable"})
        line = 1 + (SOURCE / "tests/programs/known.c").read_text().splitlines().index("    take(&table, true);")
        self.assertRegex(row["site"], rf"^take \(known.c:\d+\) < look_up \(known.c:{line}\) < holds ")
        self.assertIn("look_up", self.done.stdout)
        self.assertIn("look_up", Path("out/index.html").read_text())
        for column, least in ("read_hold_ns", 2000), ("write_hold_ns", 10000), ("think_ns", 5000):
            self.assertGreater(float(row[column]), 0.8 * least)

    def test_a_stripped_or_vanished_program_has_offsets(self):
        self.call("strip", KNOWN, "-o", "bare")
        self.assertRegex(self.profile("./bare", "brief")[0]["site"], r"^bare\+0x[0-9a-f]+ < bare\+0x")
        shutil.copy(KNOWN, "gone")
        table = self.profile("sh", "-c", "./gone brief && rm gone && cp /bin/sh gone")
        self.assertRegex(next(row["site"] for row in table if row["reads"] == "1000"), r"^gone\+0x[0-9a-f]+ < gone\+0x")

    def test_cpp_locks_at_one_address_are_many(self):
        self.need(SHARED_MUTEX.exists(), "g++")
        row = next(row for row in self.profile(SHARED_MUTEX) if row["reads"] != "0")
        self.assertEqual(counts(row), ("rwlock", 1000, 1, 1000, 0))
        if HAS_NAMES:
            self.assertRegex(self.done.stdout, r"\n +store::shelf::fetch \(shared_mutex.cpp:\d+\) < main")

    def test_two_kinds_of_lock_at_one_address_stay_apart(self):
        self.assertEqual(sorted(map(counts, self.profile(KNOWN, "recycled"))),
                         [("rwlock", 50000, 1, 0, 50000), ("rwlock", 50000, 1, 50000, 0)])

    def test_a_lock_that_nobody_waits_for_still_costs(self):
        row = next(row for row in self.profile(KNOWN, "bouncing") if row["kind"] == "rwlock")
        self.assertEqual((row["reads"], row["writes"], row["contended"]), ("20000000", "0", "0"))
        self.assertGreater(float(row["wait_seconds"]), 0)

    def test_waits_and_refusals(self):
        [row] = self.profile(KNOWN, "waiting")
        self.assertEqual([row[column] for column in ("reads", "writes", "contended", "refused")], ["1", "1", "1", "2"])
        self.assertGreater(float(row["wait_seconds"]), 0.045)

    def test_locks_may_be_innocent(self):
        self.profile(KNOWN, "innocent")
        self.assertIn("Locks are not your problem", self.done.stdout)

    def test_a_condition_wait_is_no_hold_and_recursion_no_wait(self):
        [row] = self.profile(KNOWN, "conditions")
        self.assertEqual((row["writes"], row["contended"]), ("20", "0"))
        self.assertLess(float(row["write_hold_ns"]), 10e6)  # Each wait takes 20 ms.

    def test_the_loop_is_like_the_lock_that_matters(self):
        self.profile(KNOWN, "waiting", "only-mutexes")
        self.assertIn("like its hottest rwlock", self.done.stdout)
        self.profile(KNOWN, "only-mutexes")
        self.assertIn("like its hottest mutex", self.done.stdout)

    def test_a_holder_that_leaves_its_cpu_goes_into_the_loop(self):
        for scene, percent in ("yielding", 100), ("brief", 0):
            self.assertEqual(self.profile(KNOWN, scene)[0]["stalled_pct"], str(percent))
            self.assertIn(f":yields={10 * percent}", self.done.stdout.splitlines()[-1])

    def test_more_threads_than_accounts(self):
        self.assertEqual([counts(row) for row in self.profile(KNOWN, "crowd")], [("rwlock", 1, 1000, 200000, 0)])

    def test_children_add_up(self):
        self.assertEqual([counts(row) for row in self.profile(KNOWN, "forking")], [("rwlock", 1, 2, 2001000, 0)])
        table = self.profile("sh", "-c", '"$0" brief; "$0" brief & wait; exec "$0" brief', KNOWN)
        self.assertIn(("rwlock", 3, 3, 3000, 0), map(counts, table))

    def test_a_crash_loses_nothing(self):
        self.assertEqual(self.profile(KNOWN, "crashing", status=1)[0]["reads"], "1000")
        self.assertIn("killed by signal 9", self.done.stdout)

    def test_a_server_is_profiled_until_interrupted(self):
        for name, command in ("willing", [KNOWN, "serving"]), ("deaf", ["sh", "-c", 'trap "" INT; exec "$0" serving', KNOWN]):
            with subprocess.Popen([LOCKBENCH, "profile", "--out", name, *command], text=True, stdout=subprocess.PIPE,
                                  stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as running:
                self.assertEqual(running.stdout.readline(), "ready\n")
                running.send_signal(signal.SIGINT)
                if name == "deaf":
                    self.assertTrue(any("interrupt again" in line for line in running.stderr))
                    running.send_signal(signal.SIGINT)
                running.communicate(timeout=100)
            self.assertEqual(running.returncode, 130)
            self.assertEqual(rows(f"{name}/profile.csv")[0]["reads"], "1000")

    def test_other_preloads_go_on_working(self):
        self.need(not SANITIZER, "a build with no sanitizer")
        self.need(JEMALLOC, "libjemalloc2")
        table = self.profile(KNOWN, "counts", env={"LD_PRELOAD": f"{JEMALLOC}:{EARLY}"})
        self.assertIn(("rwlock", 1, 4, 360000, 40000), map(counts, table))
        self.assertTrue(any("jemalloc" in row["site"] for row in table))

    def test_there_is_never_an_empty_profile(self):
        self.refused(["profile", "--out", "out", "true"], "took no rwlock and no mutex")
        self.refused(["profile", "--out", "out", "false"], "exited with status 1", status=1)
        self.assertFalse(Path("out/profile.csv").exists())
        self.profile(KNOWN, "only-mutexes")
        self.assertIn(f"lockbench race -- {KNOWN} only-mutexes", self.done.stdout)
        self.refused(["profile", "--out", "out", KNOWN, "brief"], "never overwritten")

    def test_names_stay_text(self):
        name = "./" + HOSTILE.replace("/", "")
        self.call("strip", KNOWN, "-o", name)
        self.assertTrue(self.profile(name, "brief")[0]["site"].startswith("'=1+1"))
        self.assertNotIn("<script>alert", Path("out/index.html").read_text())
        self.assertEqual(shlex.split(self.done.stdout.splitlines()[-3]), ["lockbench", "race", "--", name, "brief"])

    def test_a_real_program_from_profile_to_race(self):
        self.need(shutil.which(KYOTO[0]), "kyotocabinet-utils")
        self.need(not SANITIZER, "a build with no sanitizer")
        lockbench = self.moved("my tools")
        lines = self.call(lockbench, "profile", "--out", "out", "--", *KYOTO).stdout.splitlines()
        kinds = {(row["kind"], row["instances"]) for row in rows("out/profile.csv")}
        self.assertLessEqual({("rwlock", "1"), ("mutex", "16")}, kinds)
        race, run = shlex.split(lines[-3]), shlex.split(lines[-1])
        self.call(lockbench, race[1], "--repeat", "1", "--out", "race", *race[2:])
        self.call(lockbench, *run[1:], *QUICK, "--out", "run")
        raced, ran = ({row["lock"] for row in rows(f"{folder}/trials.csv")} for folder in ("race", "run"))
        self.assertTrue(ran - {"pthread", "mutex"} <= raced | {lock.removeprefix("mutex:") for lock in raced})
        self.assertLess({"adaptive", "mutex:adaptive-mutex"}, raced)


main()
