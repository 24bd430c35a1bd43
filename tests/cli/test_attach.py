"""The view from outside: profile --pid, and the same under a command. No time is checked from above."""
import contextlib
import ctypes
import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from common import BUILD, HOSTILE, LOCKBENCH, SANITIZER, SOURCE, main, rows
from programs import HAS_NAMES, SLEEPERS, ProgramCase

GLIB = BUILD / "tests/bin/bench-glib-objects"
PYTHON = [sys.executable, SOURCE / "tests/bench/python_threads.py"]
YAMA = Path("/proc/sys/kernel/yama/ptrace_scope")
IS_X86 = os.uname().machine == "x86_64"


class Attached(ProgramCase):
    def setUp(self):
        """Reading a pipe has no timeout of its own."""
        super().setUp()
        signal.signal(signal.SIGALRM, lambda *_: self.fail("timed out"))
        signal.alarm(120)
        self.addCleanup(signal.alarm, 0)

    def start(self, *command):
        """The program runs until its input is closed."""
        program = self.enter(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                              stderr=subprocess.DEVNULL))
        self.assertEqual(program.stdout.readline(), b"ready\n")
        return program

    def enter(self, process):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    def end(self, program):
        program.stdin.close()
        return program.wait(timeout=60)

    def watch(self, program, duration="1s"):
        """The rows of waits.csv. What was printed is in `said`."""
        shutil.rmtree("out", ignore_errors=True)
        self.said = self.lockbench("profile", "--pid", program.pid, "--duration", duration, "--out", "out").stdout
        return rows("out/waits.csv")

    def scene(self, name, program=SLEEPERS, **options):
        running = self.start(program, name)
        table = self.watch(running, **options)
        self.assertEqual(self.end(running), 0)
        return table

    def begin_watch(self, program, out="out"):
        watcher = self.enter(subprocess.Popen([LOCKBENCH, "profile", "--pid", str(program.pid), "--out", out], text=True,
                                              stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        self.assertIn("watching", watcher.stderr.readline())
        return watcher

    def await_looks(self, watcher, count=50):
        def sleeps():
            return int(re.search(r"voluntary_ctxt_switches:\s*(\d+)", Path(f"/proc/{watcher.pid}/status").read_text())[1])
        before = sleeps()
        self.wait_until(lambda: sleeps() > before + count)

    def build(self, name, *flags):
        source = (SOURCE / "tests/programs/sleepers.c").read_text()
        return self.compile(name, "-D_GNU_SOURCE", f"-I{SOURCE}/tests", f"-I{SOURCE}/locks", *flags, source=source)

    def check_top(self, table, kind, site, holder="^"):
        self.assertEqual((table[0]["kind"], table[0]["waiting"]), (kind, "contention"), table)
        self.assertRegex(table[0]["site"], site)
        self.assertRegex(table[0]["holder"], holder)


class Waits(Attached):
    def test_a_mutex_and_its_sleeping_holder(self):
        table = self.scene("sleeping")
        self.check_top(table, "mutex", "take .* < victim ", "nap .* < flush ")
        self.assertEqual(table[0]["threads"], "3")
        self.assertGreater(float(table[0]["wait_seconds"]), 1.5)
        self.assertRegex(self.said, r"Threads lost .* to the mutex at take .*\n.* flush, which is blocked")
        for name in "index.html", "holders.folded":
            self.assertIn("flush", Path("out", name).read_text())
        self.assertRegex(Path("out/waiters.folded").read_text(), r"victim;take;.*\[mutex\] \d+")
        for column in table[0]:
            self.assertIn(f"`{column}`", (SOURCE / "docs/files.md").read_text())

    def test_a_running_holder(self):
        table = self.scene("computing")
        self.need("perf_event_open" not in self.said, "permission for perf_event_open")
        self.check_top(table, "mutex", "victim", "crunch ")

    def test_a_write_held_rwlock(self):
        self.check_top(self.scene("writing"), "rwlock", "look_up", "rebuild ")

    def test_a_lock_of_glibcs_own(self):
        self.check_top(self.scene("printing"), "futex", "flockfile.* print ", "^$")

    def test_frame_pointers_are_found_again(self):
        for flags in ["-O0"], ["-O2", "-fno-omit-frame-pointer"]:
            self.check_top(self.scene("sleeping", self.build("framed", *flags)), "mutex",
                           r"< take \S* < victim \S* < repeat ", r"< flush \S* < flusher \S* < repeat ")

    def test_a_static_program_with_no_names(self):
        bare = self.build("bare", "-O2", "-static", "-s")
        for scene, kind in ("sleeping", "mutex"), ("writing", "rwlock"):
            self.check_top(self.scene(scene, bare), kind, r"^bare\+0x", r"^bare\+0x")
        self.assertEqual({row["waiting"] for row in self.scene("idle", bare)}, {"parked"})

    def test_waits_for_work_are_no_contention(self):
        table = self.scene("idle")
        self.assertEqual({row["waiting"] for row in table}, {"parked"})
        for function in "serve", "tick", "await_end":
            self.assertTrue(any(function in row["site"] for row in table), function)
        self.assertIn("Locks are not your problem", self.said)
        self.assertIn("not spinning", self.said)
        self.assertEqual(Path("out/waiters.folded").read_text(), "")

    def test_a_mutex_may_be_a_gate(self):
        self.assertEqual(self.scene("gate")[0]["waiting"], "parked")
        self.assertRegex(self.said, "parked for .* held by .*await_events")

    def test_a_condition_is_a_lock_if_threads_take_turns(self):
        table = self.scene("turnstile")
        self.check_top(table, "condition", "go_in")
        self.assertEqual(table[0]["evidence"], "turns")

    def test_it_says_when_it_cannot_tell(self):
        self.assertEqual({row["waiting"] for row in self.scene("fed") if row["kind"] == "condition"}, {"unclear"})
        self.assertIn("cannot tell", self.said)
        self.scene("lingering", duration="2s")
        self.assertNotIn("not your problem", self.said)

    def test_a_busy_lock_among_thousands_of_threads(self):
        table = self.scene("crowd")
        self.check_top(table, "mutex", "victim", "flush")
        self.assertEqual([row["threads"] for row in table if "serve" in row["site"] and row["kind"] == "condition"], ["2000"])

    def test_a_report_and_a_comparison(self):
        self.scene("idle", duration="200ms")
        os.rename("out", "old")
        self.scene("sleeping")
        again = self.lockbench("report", "out", "--out", "remade").stdout
        self.assertEqual(again.replace("remade", "out"), self.said)
        self.assertEqual(Path("remade/waits.csv").read_text(), Path("out/waits.csv").read_text())
        self.assertRegex(self.lockbench("compare", "old", "out").stdout, r"mutex, new\n *take ")
        self.assertRegex(self.lockbench("compare", "out", "old").stdout, r"mutex, gone\n *take ")
        raw = self.raw()
        raw["outside"]["waits"][0]["purpose"] = "fun"
        Path("out/profile.json").write_text(json.dumps(raw))
        self.refused(["report", "out"], "damaged", "'purpose'")

    def test_names_stay_text(self):
        name = "./" + HOSTILE.replace("/", "")
        self.call("strip", self.build("bare", "-static"), "-o", name)
        self.assertTrue(self.scene("circle", name, duration="200ms")[0]["site"].startswith("'=1+1"))
        self.assertNotIn("<script>alert", Path("out/index.html").read_text())


class Deadlocks(Attached):
    def test_a_circle_of_a_mutex_an_rwlock_and_a_join(self):
        self.scene("circle", duration="10ms")
        self.assertIn("deadlock: 3 threads", self.said.splitlines()[2])
        for text in self.said, Path("out/index.html").read_text():
            self.assertRegex(text, r"(?s)for the rwlock that.*want_table.*to join.*want_thread.*for the mutex that.*want_mutex")

    def test_one_thread_alone(self):
        for scene, words in ("relocking", "it holds itself"), ("abandoned", "held when it ended"):
            self.scene(scene, duration="10ms")
            self.assertRegex(self.said, f"deadlock.*{words}")

    def test_a_timed_wait_breaks_the_circle(self):
        self.scene("timed-circle")
        self.assertNotIn("deadlock", self.said)
        self.assertIn("still waiting", self.said)

    def test_it_outlives_the_program(self):
        running = self.enter(subprocess.Popen([LOCKBENCH, "profile", "--out", "out", SLEEPERS, "circle"], text=True,
                                              stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        self.assertTrue(any("deadlock" in line for line in running.stderr))
        self.assertIn("deadlock: 3 threads", running.communicate("", timeout=60)[0])


class Changes(Attached):
    def test_threads_come_and_go(self):
        table = self.scene("churn")
        self.check_top(table, "mutex", "flush .* < visit ")
        self.assertGreater(int(table[0]["threads"]), 4)

    def test_the_first_thread_has_ended(self):
        self.check_top(self.scene("leaderless"), "mutex", "victim", "flush")

    def test_a_holder_in_a_child_but_no_stranger(self):
        self.start(SLEEPERS, "writing")
        table = self.scene("forking")
        self.check_top(table, "mutex", "victim", "flush")
        self.assertNotIn("rwlock", [row["kind"] for row in table])

    def test_an_exec_and_then_the_end(self):
        program = self.start(SLEEPERS, "sleeping")
        watcher = self.begin_watch(program)
        self.await_looks(watcher)
        os.write(program.stdin.fileno(), b"x")
        self.assertEqual(program.stdout.readline(), b"ready\n")
        self.await_looks(watcher)
        self.assertEqual(self.end(program), 0)
        self.assertIn("The process ended", watcher.communicate(timeout=60)[0])
        self.assertEqual(watcher.returncode, 0)
        sites = " ".join(row["site"] for row in rows("out/waits.csv"))
        self.assertTrue("victim" in sites and "look_up" in sites, sites)

    def test_other_namespaces(self):
        """The program's file is only there, and is gone before it is named."""
        unshare = ["unshare", *(["-Ur"] if os.getuid() else []), "-mpf", "--kill-child", "--mount-proc"]
        self.need(shutil.which("unshare") and self.call(*unshare, "true", status=None).returncode == 0, "namespaces")
        os.mkdir("inside")
        for scene, pattern in ("sleeping", "is for .* flush"), ("circle", "deadlock: 3 threads.* want_table"):
            program = self.start(*unshare, "sh", "-c", 'mount -t tmpfs none inside; cp "$0" inside/p; exec inside/p $1',
                                 SLEEPERS, scene)
            watcher = self.begin_watch(program, scene)
            self.await_looks(watcher, 100)
            self.end(program)
            self.assertRegex(watcher.communicate(timeout=60)[0], pattern)

    def test_a_replaced_program(self):
        program = self.start(shutil.copy(SLEEPERS, "./upgraded"), "sleeping")
        os.rename(shutil.copy("/bin/sh", "new"), "upgraded")
        self.check_top(self.watch(program), "mutex", "victim")

    def test_a_stopped_process_does_not_wait(self):
        program = self.start(SLEEPERS, "sleeping")
        program.send_signal(signal.SIGSTOP)
        os.waitpid(program.pid, os.WUNTRACED)
        self.assertEqual(self.watch(program, "200ms"), [])
        self.assertIn("were stopped", self.said)

    def test_an_interrupt_and_the_progress_bar(self):
        terminal, other_end = pty.openpty()
        program = self.start(SLEEPERS, "sleeping")
        watcher = self.enter(subprocess.Popen([LOCKBENCH, "profile", "--pid", str(program.pid), "--duration", "1h", "--out", "out"],
                                              stdout=subprocess.DEVNULL, stderr=other_end))
        os.close(other_end)
        with open(terminal, "rb", buffering=0) as screen:
            shown = b""
            while shown.count(b"left") < 2:
                shown += screen.read(100)
            watcher.send_signal(signal.SIGINT)
            self.assertEqual(watcher.wait(timeout=60), 130)
        self.check_top(rows("out/waits.csv"), "mutex", "victim")


class Harm(Attached):
    def test_the_process_notices_nothing_even_if_lockbench_is_killed(self):
        program = self.start(SLEEPERS, "delicate")
        self.assertTrue(self.watch(program)[0]["holder"])
        for looks in range(20):
            watcher = self.begin_watch(program, f"killed{looks}")
            self.await_looks(watcher, looks)
            watcher.kill()
            watcher.wait()
        self.assertEqual(self.end(program), 0)

    def test_it_would_notice_a_stop(self):
        program = self.start(SLEEPERS, "delicate")
        self.wait_until(lambda: any(path.read_text().startswith("128 ")  # sigtimedwait
                                    for path in Path(f"/proc/{program.pid}/task").glob("*/syscall")))
        program.send_signal(signal.SIGSTOP)
        os.waitpid(program.pid, os.WUNTRACED)
        program.send_signal(signal.SIGCONT)
        self.assertNotEqual(program.wait(timeout=60), 0)


class Refusals(Attached):
    def test_bad_usage(self):
        program = self.start(SLEEPERS, "idle")
        thread = max(set(os.listdir(f"/proc/{program.pid}/task")) - {str(program.pid)})
        for words, cause in [(["--pid", "x"], "bad value"), (["--pid", "0"], "bad value"), (["--pid", 2**31 - 1], "no process"),
                             (["--pid", thread], f"give --pid {program.pid}"), (["--pid", program.pid, "true"], "not both"),
                             (["--pid", program.pid, "--load", "true"], "--load goes with a command"),
                             (["--pid", program.pid, "--duration", "5"], "--duration"), (["--duration", "1s", "true"], "with --pid")]:
            self.refused(["profile", *words], cause)
        self.assertFalse(Path("results").exists())

    def test_a_debugger(self):
        program = self.start(SLEEPERS, "idle")
        seize = 0x4206
        self.need(ctypes.CDLL(None).ptrace(seize, program.pid, None, None) == 0, "permission to trace")
        self.refused(["profile", "--pid", program.pid], "debugger", f"({os.getpid()})", "detach")

    def test_no_permission(self):
        program = self.start(SLEEPERS, "hidden")
        os.chmod(".", 0o777)
        user = {"user": 65534} if os.getuid() == 0 else {}
        done = self.call(self.moved("tools"), "profile", "--pid", program.pid, status=2, **user)
        self.assertRegex(done.stderr, "permission.*sudo")


class Commands(Attached):
    def waits(self, *command, **options):
        self.profile(*command, **options)
        return rows("out/waits.csv")

    def for_a_second(self, *command):
        return self.waits("sh", "-c", 'sleep 1 | "$@"', "-", *command)

    def test_a_wait_is_counted_once(self):
        for scene, kind in ("sleeping", "mutex"), ("writing", "rwlock"):
            self.assertNotIn(kind, [row["kind"] for row in self.for_a_second(SLEEPERS, scene)])
            lost = sum(float(row["lost_seconds"]) for row in rows("out/profile.csv"))
            folded = sum(int(line.split()[-1]) for line in Path("out/waiters.folded").read_text().splitlines())
            self.assertAlmostEqual(folded / 1e6, lost, 2)

    def test_a_static_program(self):
        static = self.build("static", "-static")
        self.check_top(self.for_a_second(static, "sleeping"), "mutex", "victim", "flush")
        self.assertEqual(self.profile(static, "hidden", input=""), [])

    def test_python(self):
        table = self.waits(*PYTHON, "sums", "4", "8000000")
        self.assertEqual((table[0]["kind"], table[0]["name"]), ("condition", "interpreter lock (GIL)"))
        self.assertRegex(self.done.stdout, "Threads lost .* to the interpreter lock")

    def test_glib(self):
        self.need(GLIB.exists() and not SANITIZER and len(os.sched_getaffinity(0)) > 1, "libglib2.0-dev, and use two CPUs")
        table = self.waits(GLIB, "8", "500000")
        self.check_top(table, "futex", "libglib|g_mutex_lock")
        self.assertIn("GMutex", table[0]["name"])

    def test_go_is_sent_to_its_own_profile(self):
        """A C program with the mark that Go leaves."""
        go = '__attribute__((section(".go.buildinfo"), used)) static const char mark[] = "Go"; int main(void) { return 0; }'
        self.profile(self.compile("go", "-static", source=go))
        self.assertIn("goroutines", self.done.stdout)
        self.assertNotIn("not your problem", self.done.stdout)

    def test_the_names_of_rust(self):
        """A C program with the symbols that rustc gave these functions."""
        names = {"take": "_RNvMNtNtNtNtCsjrHSEGnQ3l9_3std3sys4sync5mutex5futexNtB2_5Mutex14lock_contended",
                 "victim": "_ZN7mutexes4main28_$u7b$$u7b$closure$u7d$$u7d$17h5468910f0d72f5abE"}
        self.call("objcopy", *(f"--redefine-sym={old}={new}" for old, new in names.items()), self.build("rust", "-static"))
        self.check_top(self.for_a_second("./rust", "sleeping"), "mutex",
                       r"< std::sys::sync::mutex::futex::Mutex::lock_contended \S* < mutexes::main::\{closure\} ")


main(HAS_NAMES and IS_X86 and not (YAMA.exists() and int(YAMA.read_text()) > (2 if os.getuid() == 0 else 1)),
     "it needs libdw-dev, x86-64, and permission to watch processes")
