"""Real sweeps, at short durations. They judge the rows, never the speed."""
import json
import os
import resource
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from common import CPUS, FIXTURE, HOSTILE, LOCKBENCH, MAPS, QUICK, SANITIZER, SCHEMES, Case, main, plugin, rows, write_rows

LONG = ["run", "--out", "out", "--locks", "mutex,pthread", "--threads", "1,2", "--reads", "50",
        "--duration", "10ms", "--warmup", "0", "--repeat", "20", "--no-report", "--label", 'two\n"lines"']


def limit(which, value):
    return lambda: resource.setrlimit(which, (value, value))


class Run(Case):
    def sweep(self, *arguments, **options):
        shutil.rmtree("out", ignore_errors=True)
        self.done = self.lockbench("run", *QUICK, "--out", "out", *arguments, **options)
        return rows("out/trials.csv")

    def test_rows_and_machine_file(self):
        table = self.sweep("--locks", "pthread,none", "--threads", "1,3", "--reads", "0,50,100",
                           "--cpus", f"{CPUS[-1]},{CPUS[0]}", "--seed", "7", "--label", HOSTILE,
                           "--duration", "50ms")
        self.assertEqual(len(table), 12)
        self.assertLessEqual(rows(FIXTURE)[0].keys(), table[0].keys())
        for row in table:
            self.assertEqual((row["format"], row["status"], row["seed"], row["readers"]), ("1", "ok", "7", ""))
            self.assertEqual(row["label"], "'" + HOSTILE)
            self.assertEqual(row["cpus"].split(), [str(CPUS[n]) for n in (-1, 0, -1)][:int(row["threads"])])
            reads, writes, seconds = int(row["reads"]), int(row["writes"]), float(row["seconds"])
            self.assertGreaterEqual(seconds, 0.05)
            self.assertAlmostEqual(float(row["ops_per_sec"]), (reads + writes) / seconds, delta=0.01)
            self.assertEqual((reads == 0, writes == 0), (row["read_pct"] == "0", row["read_pct"] == "100"))
            self.assertEqual(row["write_max_ns"] == "", row["read_pct"] == "100")
        machine = json.loads(Path("out/machine.json").read_text())
        for key in "cpu topology kernel libc compiler flags version governor virtualisation command_line".split():
            self.assertTrue(machine[key], key)
        again = self.call("sh", "-c", machine["reproduce"] + " --dry-run",
                          env={"PATH": f"{LOCKBENCH.parent}:{os.environ['PATH']}"})
        self.assertEqual([line.split(",")[-11] for line in again.stdout.splitlines()[1:]],
                         [row["lock"] for row in table])
        self.assertFalse(Path("pwned").exists())

    def test_every_lock_on_every_workload(self):
        table = self.sweep("--locks", "all", "--threads", "2", "--reads", "80", "--workload",
                           "counter,array:lines=4,map:keys=64:stripes=3:dist=zipf")
        table += self.sweep("--locks", "all", "--roles", "2:1", "--workload", "feed", "--hold", "100ns")
        self.assertEqual({row["lock"] for row in table}, set(self.locks()) - {"mesa-deadlock"})
        for row in table:
            cannot = row["lock"] in MAPS and not row["workload"].startswith("map")
            self.assertEqual((row["status"], bool(row["note"])), ("skipped", True) if cannot else ("ok", False))
            self.assertEqual(row["kind"] != "drop-in", row["lock"] in ("none", "seqlock", *SCHEMES, *MAPS))

    def test_many_threads(self):
        self.assertEqual(self.sweep("--locks", "adaptive", "--threads", "256", "--reads", "90")[0]["status"], "ok")
        self.assertEqual("Threads outnumber CPUs" in self.done.stderr, len(CPUS) < 256)
        self.assertEqual(self.sweep("--locks", "terekhov", "--roles", "32:1", "--workload", "feed")[0]["status"], "ok")

    def test_a_lock_that_does_not_lock_has_no_throughput_in_any_workload(self):
        for workload, roles in ("counter", "2:2"), ("array", "2:2"), ("map:keys=1", "2:2"), ("feed:rate=100000", "3:1"):
            row, = self.sweep(*plugin("unruly"), "--locks", "open-door", "--workload", workload, "--roles", roles,
                              "--hold", "50us", "--duration", "300ms", status=1)
            self.assertEqual((row["status"], row["ops_per_sec"], row["reads"]), ("violation", "", ""))

    def test_a_hang_or_crash_costs_one_row(self):
        expected = {"sleeper": ["hang"], "spinner": ["hang"], "crasher": ["crash"], "quitter": ["crash"],
                    "unattachable": ["crash"], "mutex": ["ok"] * 3}
        table = self.sweep(*plugin("unruly"), "--locks", ",".join(expected), "--threads", "1", "--reads", "0",
                           "--repeat", "3", status=1)
        for lock, statuses in expected.items():
            self.assertEqual([row["status"] for row in table if row["lock"] == lock], statuses)
            self.assertEqual(f"{lock}: {statuses[0]}" in self.done.stderr, lock != "mutex")
        self.lockbench("run", "--resume", "--out", "out", "--no-report", status=1)
        self.assertEqual(rows("out/trials.csv"), table)

    def test_a_writer_that_never_gets_in_waits_the_whole_trial(self):
        for row in self.sweep(*plugin("unruly"), "--locks", "starver", "--roles", "1:1", "--duration", "50ms",
                              "--warmup", "100ms", "--workload", "counter,feed:rate=1000"):
            self.assertEqual((row["status"], row["writes"], row["write_p99_ns"]), ("ok", "0", ""))
            self.assertAlmostEqual(int(row["write_max_ns"]), float(row["seconds"]) * 1e9, delta=1)
            self.assertGreaterEqual(int(row["write_samples"]), 50 if "feed" in row["workload"] else 1)
        self.assertEqual({row["starved"] for row in rows("out/summary.csv")}, {"writers"})
        self.assertIn("writers starved", self.done.stdout)

    def test_a_paced_writer_that_never_gets_in_is_starved_with_no_waits_timed(self):
        row, = self.sweep(*plugin("unruly"), "--locks", "starver", "--roles", "1:1", "--duration", "50ms",
                          "--workload", "feed:rate=1000", "--no-latency", "--hold", "100ns")
        self.assertEqual((int(row["writes_due"]), row["work"]), (int(1000 * float(row["seconds"])), "ordered"))
        self.assertEqual(rows("out/summary.csv")[0]["starved"], "writers")

    def test_a_stall_of_every_thread_reaches_the_longest_wait(self):
        for row in self.sweep(*plugin("awkward"), "--locks", "staller", "--threads", "1", "--reads", "0,100",
                              "--duration", "200ms"):
            if int(row["reads"]) + int(row["writes"]) > 100000:  # so a whole stall lay inside the window
                self.assertGreater(int(row["read_max_ns"] or row["write_max_ns"]), 28e6)

    def test_a_librarys_start_up_is_over_before_the_trial(self):
        for load in ["--threads", "3,9", "--reads", "0,50,100"], ["--roles", "2:1,1:4"]:
            table = self.sweep(*plugin("awkward"), "--locks", "late-starter", "--warmup", "0", *load)
            self.assertEqual({row["status"] for row in table}, {"ok"})

    def test_a_lock_over_global_state_is_not_made_twice_at_once(self):
        table = self.sweep(*plugin("awkward"), "--locks", "singleton", "--threads", "1,2,9", "--reads", "50")
        self.assertEqual([row["status"] for row in table], ["ok"] * 3)

    @unittest.skipIf(SANITIZER, "a sanitizer makes so many threads slow")
    def test_cpu_time_fits_the_window_in_a_crowd(self):
        for row in self.sweep("--locks", "none,pthread", "--threads", "1024", "--reads", "100", "--duration", "2ms"):
            self.assertLessEqual(float(row["cpu_seconds"]), float(row["seconds"]) * len(CPUS) + 1e-9)

    def test_work_too_short_to_deliver_is_warned_of(self):
        self.sweep("--locks", "none", "--threads", "1", "--reads", "0", "--think", "1ns")
        self.assertIn("takes at least", self.done.stderr)

    def test_no_latency_takes_no_samples(self):
        row, = self.sweep("--locks", "mutex", "--threads", "1", "--reads", "50", "--no-latency", "--pin", "none")
        self.assertEqual((row["read_samples"], row["read_max_ns"], row["cpus"]), ("0", "", ""))

    def test_precision_adds_whole_rounds_until_met_or_out_of_time(self):
        grid = ["--locks", "mutex,none", "--threads", "1", "--reads", "0"]
        table = self.sweep(*grid, "--precision", "100%", "--duration", "50ms")
        self.assertGreaterEqual(len(table), 12)
        self.assertEqual([int(row["round"]) for row in table], [n // 2 + 1 for n in range(len(table))])
        self.assertNotIn("ran out", self.done.stderr)
        self.sweep(*grid, "--precision", "0.000001%", "--budget", "100ms")
        self.assertIn("--budget ran out", self.done.stderr)

    def test_settle_adds_rounds_only_for_the_locks_in_contention(self):
        self.sweep("--locks", "mutex,pthread,hoare,none", "--threads", "1", "--reads", "0", "--repeat", "11")
        table = rows("out/trials.csv")
        self.assertEqual((len(table), len({row["run"] for row in table})), (44, 1))
        for row in table:  # made-up rates, so that the test does not depend on the machine's
            speed = 1 if row["lock"] == "hoare" else 1e9 * (1 + (int(row["round"]) + (row["lock"] == "mutex")) % 2)
            row["ops_per_sec"] = f"{speed:.0f}"
        write_rows("out/trials.csv", table, lineterminator="\n")
        done = self.lockbench("run", "--resume", "--out", "out", "--no-report", "--settle", "--budget", "0", "--margin", "0")
        self.assertIn("--budget ran out with 1 scenario", done.stderr)
        self.lockbench("run", "--resume", "--out", "out", "--no-report", "--budget", "300ms")
        added = rows("out/trials.csv")[44:]
        self.assertEqual({row["lock"] for row in added if int(row["round"]) <= 17}, {"mutex", "pthread"})
        self.assertEqual({row["run"] for row in added}, {table[0]["run"]})

    def test_other_work_is_recorded_and_the_trial_run_again(self):
        hog = subprocess.Popen(["taskset", "-c", str(CPUS[0]), "sh", "-c", "echo; while :; do :; done"], stdout=subprocess.PIPE)
        self.addCleanup(hog.communicate)
        self.addCleanup(hog.kill)
        hog.stdout.readline()
        row, = self.sweep("--locks", "mutex", "--threads", "1", "--reads", "0", "--cpus", CPUS[0], "--duration", "200ms")
        self.assertGreater(float(row["disturbed_pct"]), 10)
        self.assertEqual((row["attempts"], row["spoilt"]), ("3", "1"))
        self.assertEqual(self.done.stderr.count("was busy"), 1)
        self.sweep("--locks", "mutex", "--threads", "1", "--reads", "0", "--cpus", CPUS[0], "--duration", "200ms", "--quiet")
        self.assertNotIn("was busy", self.done.stderr)
        self.assertNotIn("Best for", self.done.stdout)

    def test_results_are_never_overwritten(self):
        table = self.sweep("--locks", "none", "--threads", "1", "--reads", "0")
        self.refused(["run", "--out", "out"], "never overwritten")
        self.refused(["run", "--out", "out/trials.csv/x"], "cannot create")
        for change in ["--reads", "1"], ["--locks", "mutex"], ["--seed", "1"], ["--no-latency"], ["--label", "x"]:
            self.refused(["run", "--out", "out", "--resume", *change], f"differ: {change[0]}")
        self.assertEqual(rows("out/trials.csv"), table)

    def start(self, arguments):
        process = subprocess.Popen([LOCKBENCH, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                                   start_new_session=True)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def start_long(self):
        process = self.start(LONG)
        self.wait_until(lambda: Path("out/trials.csv").exists() and Path("out/trials.csv").read_text().count("\n") > 6)
        return process

    def assert_resumes(self):
        kept = Path("out/trials.csv").read_text().rpartition(",drop-in,\n")[0]
        self.lockbench("run", "--resume", "--out", "out", "--no-report")
        table = rows("out/trials.csv")
        self.assertEqual(len({(row["lock"], row["threads"], row["round"]) for row in table}), 80)
        self.assertEqual([row["status"] for row in table], ["ok"] * 80)
        self.assertTrue(Path("out/trials.csv").read_text().startswith(kept))

    def test_ctrl_c_keeps_the_rows_and_a_torn_one_is_run_again(self):
        process = self.start_long()
        os.killpg(process.pid, signal.SIGSTOP)
        self.refused(["run", "--resume", "--out", "out"], "another lockbench")
        os.killpg(process.pid, signal.SIGINT)
        os.killpg(process.pid, signal.SIGCONT)
        self.assertEqual(process.wait(60), 130)
        self.assertEqual({row["status"] for row in rows("out/trials.csv")}, {"ok"})
        text = Path("out/trials.csv").read_text()
        Path("out/trials.csv").write_text(text[:text.rindex("two\n") + 4])
        self.assert_resumes()

    def test_a_killed_run_resumes(self):
        process = self.start_long()
        process.kill()
        process.wait()
        self.assert_resumes()

    def test_no_child_outlives_a_killed_parent(self):
        process = self.start(["run", "--out", "out", "--locks", "mutex", "--duration", "1h"])

        def living():
            listing = self.call("ps", "-o", "stat=", "-s", process.pid, status=None).stdout
            return sum(not state.startswith("Z") for state in listing.split())
        self.wait_until(lambda: living() == 2)
        process.kill()
        self.wait_until(lambda: living() == 0)

    def test_a_full_disk_is_an_error_and_leaves_whole_rows(self):
        self.refused(LONG, "cannot write", "trials.csv", status=1, preexec_fn=limit(resource.RLIMIT_FSIZE, 4000))
        self.assertEqual({row["note"] for row in rows("out/trials.csv")}, {""})
        self.assert_resumes()

    @unittest.skipIf(SANITIZER, "sanitizers need a huge address space")
    def test_a_lack_of_threads_or_memory_is_not_blamed_on_the_lock(self):
        for arguments in ["--threads", "4096"], ["--workload", "map:keys=10000000"]:
            self.assertEqual(self.sweep("--locks", "mutex", *arguments, status=1,
                                        preexec_fn=limit(resource.RLIMIT_AS, 200 << 20)), [])
            self.assertIn("cannot", self.done.stderr)

    def test_without_gnuplot_the_csv_is_kept_and_the_next_step_given(self):
        done = self.lockbench("run", *QUICK[:-1], "--locks", "mutex", "--threads", "1", env={"PATH": ""})
        folder, = Path("results").iterdir()
        self.assertEqual(len(rows(folder / "trials.csv")), 5)
        self.assertIn("gnuplot-nox", done.stderr)
        self.assertIn(f"lockbench report {folder}", done.stderr)


main()
