"""What the process inherits, what a plug-in changes, and what changes before --resume."""
import json
import os
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from common import CPUS, LOCKBENCH, QUICK, SANITIZER, SOURCE, Case, main, plugin, rows, xml_machine

ONE_TRIAL = ["run", *QUICK, "--threads", "1", "--reads", "99.9", "--out", "out"]
PLUGIN = """#include <lockbench/lock.h>
extern int version;
static void op(void *lock, void *thread) { *(volatile int *)lock = version + OWN; }
static const struct lb_lock_type t = {.name = "x", .size = 4, .read_lock = op, .read_unlock = op,
                                      .write_lock = op, .write_unlock = op};
LB_PLUGIN(&t)
"""


def machine():
    return json.loads(Path("out/machine.json").read_text())


class Inherited(Case):
    def assert_whole(self, lock):
        self.assertEqual([(row["lock"], row["read_pct"], row["status"]) for row in rows("out/trials.csv")],
                         [(lock, "99.9", "ok")])
        self.assertEqual(machine()["settings"]["reads"], "99.9")
        self.assertEqual(rows("out/summary.csv")[0]["read_pct"], "99.9")
        self.assertTrue(os.stat("out/trials.csv").st_mode & 0o400)
        shutil.rmtree("out")

    def test_closed_descriptors(self):
        for closing in "2>&-", ">&-", "<&- >&- 2>&-":
            self.call("sh", "-c", f'exec "$@" {closing}', "-", LOCKBENCH, *ONE_TRIAL, "--locks", "mutex")
            self.assert_whole("mutex")

    def test_a_pipe_that_nobody_reads(self):
        gone, pipe = os.pipe()
        os.close(gone)
        done = subprocess.run([LOCKBENCH, *ONE_TRIAL, "--locks", "mutex"], stdout=pipe, stderr=pipe, timeout=200)
        os.close(pipe)
        self.assertEqual(done.returncode, 0)
        self.assert_whole("mutex")

    def test_a_plugin_that_changes_everything(self):
        os.mkdir("elsewhere")
        german = self.german()
        for pin in "cores", "none":
            self.lockbench(*ONE_TRIAL, *plugin("meddler"), "--locks", "meddler", "--pin", pin, env=german)
            self.assertEqual(rows("out/trials.csv")[0]["cpus_allowed"], str(len(CPUS)))
            self.assert_whole("meddler")
        self.assertEqual(os.listdir("elsewhere"), [])

    def assert_worker_is_ordinary(self, **options):
        process = subprocess.Popen([LOCKBENCH, *ONE_TRIAL, "--locks", "hoare", "--duration", "1h"],
                                   stderr=subprocess.DEVNULL, start_new_session=True, **options)
        try:
            def threads():
                listing = self.call("ps", "-L", "-o", "pid=,lwp=,cls=,blocked=", "-s", process.pid).stdout
                return [line.split()[2:] for line in listing.splitlines() if line.split()[0] != line.split()[1]]
            self.wait_until(threads)
            self.wait_until(lambda: all(policy == "TS" and not int(blocked, 16) for policy, blocked in threads()))
        finally:
            process.kill()
            process.wait()
        shutil.rmtree("out")

    @unittest.skipIf(SANITIZER, "a sanitizer has threads of its own")
    def test_the_signal_mask_and_scheduling_policy(self):
        def inherit(policy):
            signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
            os.sched_setscheduler(0, policy, os.sched_param(os.sched_get_priority_min(policy)))
        for policy in os.SCHED_BATCH, os.SCHED_RR, os.SCHED_FIFO:
            if policy == os.SCHED_BATCH or self.call("chrt", "-f", "1", "true", status=None).returncode == 0:
                self.assert_worker_is_ordinary(preexec_fn=lambda: inherit(policy))

    def test_an_unpinned_run_records_the_real_machine(self):
        self.lockbench(*ONE_TRIAL, "--locks", "mutex", "--pin", "none")
        real = machine()
        xml_machine("m.xml", [(n,) for n in range(7)])
        for env in {"HWLOC_SYNTHETIC": "pack:3 core:7 pu:2"}, {"HWLOC_XMLFILE": "m.xml"}:
            shutil.rmtree("out")
            done = self.lockbench(*ONE_TRIAL, "--locks", "mutex", "--pin", "none", env=env)
            self.assertIn("measuring this machine", done.stderr)
            for key in "cpu", "topology", "allowed_cpus":
                self.assertEqual(machine()[key], real[key])
            self.assertEqual(rows("out/trials.csv")[0]["cpus_allowed"], str(len(CPUS)))

    @unittest.skipIf(len(CPUS) < 2, "two kinds need two CPUs")
    def test_only_the_cpus_in_use_count_as_mixed(self):
        xml_machine("m.xml", [(cpu,) for cpu in CPUS], kinds=[tuple(CPUS[:1]), tuple(CPUS[1:])])
        for cpus, mixed in (CPUS[:1], False), (CPUS[:2], True):
            done = self.lockbench(*ONE_TRIAL, "--locks", "mutex", "--threads", "2", "--cpus", ",".join(map(str, cpus)),
                                  env={"HWLOC_XMLFILE": "m.xml", "HWLOC_THISSYSTEM": "1"})
            self.assertEqual("mixed kinds" in done.stderr, mixed)
            shutil.rmtree("out")


class Resumed(Case):
    def build(self, own=0, library=0):
        Path("p.c").write_text(PLUGIN)
        Path("d.c").write_text(f"int version = {library};")
        self.call("cc", "-shared", "-fPIC", "d.c", "-o", "libd.so")
        self.call("cc", "-shared", "-fPIC", f"-DOWN={own}", "-I", SOURCE / "locks/include", "p.c", "-o", "p.so",
                  "-L.", "-ld", "-Wl,-rpath,$ORIGIN")

    def begin(self, *options, program=LOCKBENCH):
        """A run of two rounds that lacks its last row."""
        self.call(program, *ONE_TRIAL, "--repeat", "2", *options)
        lines = Path("out/trials.csv").read_text().splitlines(keepends=True)
        Path("out/trials.csv").write_text("".join(lines[:-1]))
        self.resume = ["run", "--resume", "--no-report", "--out", Path("out").resolve()]

    def test_other_code_under_the_same_name_is_refused(self):
        self.build()
        self.begin("--plugin", "p.so", "--locks", "x")
        for change, file in (dict(own=1), "p.so"), (dict(library=1), "libd.so"):
            self.build(**change)
            self.refused(self.resume, "the code differs", file)
            self.assertEqual(len(rows("out/trials.csv")), 1)
        self.build()
        self.lockbench(*self.resume, cwd="/")
        self.assertEqual(len(rows("out/trials.csv")), 2)
        os.rename("p.so", "moved.so")
        self.lockbench(*self.resume, "--plugin", "moved.so")

    def test_another_build_or_c_library_is_refused(self):
        os.mkdir("bin")
        shutil.copy(LOCKBENCH, "bin")
        with open("bin/lockbench", "ab") as file:
            file.write(b"rebuilt")
        self.begin("--locks", "mutex", program="bin/lockbench")
        self.refused(self.resume, "the code differs: lockbench")
        if not SANITIZER:  # which must come first among the libraries
            Path("swap.c").write_text("int pthread_spin_lock(void *lock) { return 0; }")
            self.call("cc", "-shared", "-fPIC", "swap.c", "-o", "swap.so")
            done = self.call("bin/lockbench", *self.resume, env={"LD_PRELOAD": "./swap.so"}, status=2)
            self.assertIn("the code differs: swap.so", done.stderr)
        self.assertIn("libc.so.6", [entry["file"] for entry in machine()["code"]])

    def test_the_budget_and_baseline_are_kept_and_may_be_changed(self):
        self.begin("--locks", "mutex,hoare", "--baseline", "hoare", "--precision", "0.0001%", "--budget", "0")
        for change, baseline in ([], "hoare"), (["--baseline", "mutex"], "mutex"), ([], "mutex"):
            self.lockbench(*self.resume, *change)
            self.assertEqual(len(rows("out/trials.csv")), 4)
            self.assertEqual({row["baseline"] for row in rows("out/summary.csv")}, {baseline})


main()
