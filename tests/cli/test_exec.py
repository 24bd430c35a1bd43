"""lockbench exec: a program keeps all that it had, on any lock."""
import os
import pty
import shutil
import signal
import subprocess
from pathlib import Path

from common import BUILD, LOCKBENCH, SANITIZER, main, plugin
from programs import BEYOND, CONTRACT, EARLY, HAS_NAMES, JEMALLOC, KNOWN, KYOTO, NOT_DROP_IN, SCRIPTS, SHARED_MUTEX, ProgramCase

EXCLUSIVE = {"mutex", "adaptive-mutex", "glibc-adaptive", "pthread-spin", "ck-ticket", "ck-mcs"}
QUICK_SCENES = "recursion own-lock giving-up handing-over interruptions initialisers between-processes forking".split()
# One of each make: glibc's, ours, with no try, with per-thread state, on an rwlock of its own, a library's.
THOROUGHLY = {"pthread", "adaptive", "sem-reader", "bravo", "ck-brlock", "std-shared-mutex", "tbb"}
SPY = """#include <lockbench/lock.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static int init(void *lock) { return getenv("FAIL") ? 12 : 0; }
static int attach(void *lock, void *thread) { *(pthread_t *)thread = pthread_self(); return 0; }
static void enter(void *lock, void *thread) { if (*(pthread_t *)thread != pthread_self() || write(1, "+", 1) != 1) abort(); }
static void leave(void *lock, void *thread) {}
static const struct lb_lock_type spy = {.name = "spy", .init = init, .read_lock = enter, .read_unlock = leave,
    .write_lock = enter, .write_unlock = leave, .attach = attach, .thread_size = sizeof(pthread_t)};
static const struct lb_lock_type open_door = {.name = "open-door", .read_lock = leave, .read_unlock = leave,
    .write_lock = leave, .write_unlock = leave};
LB_PLUGIN(&spy, &open_door)"""


class Exec(ProgramCase):
    def exec(self, lock, *command, **options):
        return self.lockbench("exec", "--lock", lock, "--", *command, **options)

    def spy(self):
        return ["--plugin", self.compile("spy.so", "-shared", "-fPIC", source=SPY)]

    def test_glibc_keeps_the_contract(self):
        self.call(CONTRACT)

    def test_every_lock_keeps_the_contract(self):
        for lock in set(self.locks()) - NOT_DROP_IN if not SANITIZER else ["adaptive"]:
            with self.subTest(lock):
                scenes = QUICK_SCENES + ["sharing"] * (lock not in EXCLUSIVE)
                self.exec(lock, CONTRACT, *([] if lock in THOROUGHLY else scenes))

    def test_a_cancellation_waits_for_a_stand_in_that_sleeps_at_a_cancellation_point(self):
        for lock in "terekhov", "sem-reader":
            self.exec(lock, CONTRACT, "interruptions")

    def test_the_contract_can_fail(self):
        done = self.lockbench("exec", *self.spy(), "--lock", "open-door", "--", CONTRACT, "handing-over", status=None)
        self.assertNotEqual(done.returncode, 0)

    def peers(self, *names):
        return [] if SANITIZER else [name for name in names if name in self.locks()]

    def test_random_scripts_go_as_on_glibc(self):
        """LOCKBENCH_SCRIPTS sets how many there are."""
        count = os.environ.get("LOCKBENCH_SCRIPTS", "40")
        for plain, locks in ([], ["adaptive"]), (["plain"], self.peers("terekhov", "bravo", "tbb", "absl")):
            oracle = self.call(SCRIPTS, "1", count, *plain).stdout
            for result in "=0", "=16", "=35", "=110", "waits", "signal":
                self.assertIn(result, oracle)
            for lock in locks:
                with self.subTest(lock):
                    self.assertEqual(self.exec(lock, SCRIPTS, "1", count, *plain).stdout.splitlines(), oracle.splitlines())

    def test_the_scripts_can_fail(self):
        done = self.lockbench("exec", *self.spy(), "--lock", "open-door", "--", SCRIPTS, "1", "10", "plain", status=None)
        self.assertNotEqual(done.returncode, 0)

    def test_what_glibc_allows_beyond_posix(self):
        anywhere = ["dependent-readers", "other-names", "keys"]
        self.call(BEYOND, *anywhere, "signal-handlers", "moving", "moving-free")
        self.exec("adaptive", BEYOND, *anywhere, "signal-handlers", "moving", "moving-free", "writer-progress")
        for lock in ["adaptive", *self.peers("mutex", "pthread-writer", "tbb", "absl", "nsync")]:
            for scenes in ["other-names", "keys", "last-thread"], ["exit-with-waiter"]:
                with self.subTest(lock):
                    self.assertNotIn("terminate", self.exec(lock, BEYOND, *scenes).stderr)

    def test_a_use_that_a_stand_in_cannot_serve_stops_the_program(self):
        for scene, cause in ("moving", "was moved"), ("signal-handlers", "signal handler"):
            self.refused(["exec", "--lock", "terekhov", "--", BEYOND, scene], cause, "'adaptive' can", status=127)

    def test_a_sandbox_need_not_allow_membarrier(self):
        self.need(self.call(BEYOND, "sandbox", status=None).returncode == 0, "a kernel with seccomp")
        self.exec("adaptive", BEYOND, "sandbox")
        self.exec("terekhov", BEYOND, "sandbox", env={"LOCKBENCH_MEMBARRIER": "0"})

    def test_a_race_tells_of_a_fallback(self):
        done = self.lockbench("race", "--no-report", "--locks", "adaptive,terekhov", "--repeat", "1", "--", CONTRACT, "handing-over")
        self.assertIn("under terekhov, some rwlocks went back", done.stderr)

    def test_a_plug_in_is_used_also_by_children_elsewhere(self):
        done = self.lockbench("exec", *self.spy(), "--lock", "spy", "--", "sh", "-c", 'cd / && "$0" brief only-mutexes', KNOWN)
        self.assertEqual(done.stdout, "+" * 1000)
        if not SANITIZER:
            self.lockbench("exec", *plugin("mine"), "--lock", "mine", "--", CONTRACT, *QUICK_SCENES)

    def test_each_new_thread_attaches(self):
        done = self.lockbench("exec", *self.spy(), "--lock", "spy", "--", KNOWN, "crowd")
        self.assertEqual(len(done.stdout), 200000)

    def test_a_lock_that_cannot_be_made_is_not_passed_over(self):
        self.refused(["exec", *self.spy(), "--lock", "spy", "--", KNOWN, "brief"], "init", "Cannot allocate", status=127,
                     env={"FAIL": "1"})

    def test_cpp(self):
        self.need(SHARED_MUTEX.exists(), "g++")
        self.call(SHARED_MUTEX)
        for lock in "adaptive", "sem-reader":
            self.exec(lock, SHARED_MUTEX)

    def test_other_preloads_go_on_working(self):
        self.need(not SANITIZER, "a build with no sanitizer")
        self.need(JEMALLOC, "libjemalloc2")
        env = {"LD_PRELOAD": f"{JEMALLOC} {EARLY}", "MALLOC_CONF": "stats_print:true"}
        for lock in {"adaptive", "bravo", "tbb"} & set(self.locks()):
            done = self.exec(lock, CONTRACT, *QUICK_SCENES, env=env)
            self.assertIn("jemalloc statistics", done.stderr)

    def test_streams_signals_and_status_are_the_programs(self):
        done = self.exec("adaptive", "sh", "-c", 'cat; echo "$1" >&2; exit 7', "-", "$(a) --lock", status=7, input="in")
        self.assertEqual((done.stdout, done.stderr), ("in", "$(a) --lock\n"))
        self.exec("adaptive", "sh", "-c", "kill -TERM $$", status=-signal.SIGTERM)

        def unusual():
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
            os.close(0)
        for command in ["grep", "-E", "^(Sig[BI]|policy)", "/proc/self/status"], ["ls", "/proc/self/fd"], ["chrt", "-p", "0"]:
            native = self.call(*command, preexec_fn=unusual, status=None).stdout
            swapped = self.lockbench("exec", *self.spy(), "--lock", "spy", *command, preexec_fn=unusual, status=None).stdout
            self.assertEqual(*([word for word in text.split() if not word.endswith("'s")] for text in (native, swapped)))

    def test_a_person_is_told_if_the_lock_went_unused(self):
        for scene, is_told in ("only-mutexes", True), ("brief", False):
            ours, theirs = pty.openpty()
            subprocess.run([LOCKBENCH, "exec", "--lock", "adaptive", KNOWN, scene], stderr=theirs, check=True, timeout=100)
            os.write(theirs, b"end")
            text = b""
            while not text.endswith(b"end"):
                text += os.read(ours, 1000)
            self.assertEqual(b"took no rwlock" in text, is_told)
            os.close(ours), os.close(theirs)

    def test_the_line_for_a_service(self):
        env = {"LD_PRELOAD": str(BUILD / "lib/lockbench/preload/liblockbench-exec.so")}
        self.call(CONTRACT, "recursion", env=env | {"LOCKBENCH_LOCK": "adaptive"})
        self.spy()
        done = self.call(KNOWN, "brief", env=env | {"LOCKBENCH_LOCK": "spy", "LOCKBENCH_PLUGIN": str(Path("spy.so").resolve())})
        self.assertEqual(len(done.stdout), 1000)
        for name, cause in ("", "must name"), ("adaptiv", "unknown lock"), ("none", "cannot replace"):
            self.assertIn(cause, self.call(KNOWN, "brief", env=env | {"LOCKBENCH_LOCK": name}, status=127).stderr)

    def test_a_real_program_from_a_prefix_with_a_space(self):
        self.need(shutil.which(KYOTO[0]), "kyotocabinet-utils")
        lockbench = self.moved("my tools")
        for lock in {"adaptive", "tbb"} & set(self.locks()) - ({"tbb"} if SANITIZER else set()):
            done = self.call(lockbench, "exec", "--lock", lock, "--", *KYOTO)
            self.assertEqual((done.stdout.split()[-1], done.stderr), ("ok", ""))
        self.assertEqual(self.call(lockbench, "exec", *self.spy(), "--lock", "spy", KNOWN, "brief").stdout, "+" * 1000)

    def test_bad_usage(self):
        for words, cause in [(["true"], "needs --lock"), (["--lock", "adaptive"], "no program"),
                             (["--lock", "adaptiv", "true"], "did you mean 'adaptive'"),
                             (["--lock", "seqlock", "true"], "not a drop-in"), (["--lock", "none", "true"], "excludes nobody"),
                             (["--lock", "all", "true"], "is a group"), (["--lock", "mutex", "no-such"], "not found"),
                             (["--lock", "mutex", "echo a"], "separate words"), (["--lock", "mutex", "/"], "directory")]:
            self.refused(["exec", *words], cause)
        Path("bare").write_text("touch pwned\n")
        os.chmod("bare", 0o755)
        self.refused(["exec", "--lock", "mutex", "./bare"], "#!/bin/sh")
        self.assertFalse(Path("pwned").exists())


class Unreachable(ProgramCase):
    def all_refuse(self, program, *phrases, is_watchable=False):
        profile = [] if is_watchable and HAS_NAMES else [["profile"]]
        for command in ["exec", "--lock", "mutex"], *profile, ["race", "--locks", "mutex"]:
            self.refused([*command, "--", program], *phrases)
        self.assertFalse(Path("results").exists())

    def test_static(self):
        self.all_refuse(self.compile("static", "-static"), "statically linked", is_watchable=True)
        self.all_refuse(self.compile("pie", "-static-pie"), "statically linked", is_watchable=True)
        Path("script").write_text(f"#!{os.getcwd()}/static\n")
        os.chmod("script", 0o755)
        self.all_refuse("./script", "statically linked", is_watchable=True)

    def test_sanitizers(self):
        self.all_refuse(self.compile("asan", "-fsanitize=address"), "AddressSanitizer")
        self.all_refuse(self.compile("tsan", "-fsanitize=thread"), "ThreadSanitizer")

    def test_setuid(self):
        self.need(os.getuid() == 0 and not os.statvfs(".").f_flag & os.ST_NOSUID
                  and "NoNewPrivs:\t0" in Path("/proc/self/status").read_text(), "nothing, but run as root")
        os.chown(self.compile("setuid"), 65534, 65534)
        os.chmod("setuid", 0o4755)
        self.all_refuse("./setuid", "is setuid")

    def test_go_and_rust(self):
        """C programs with the marks that those compilers leave."""
        go = '__attribute__((section(".go.buildinfo"), used)) static const char mark[] = "Go"; int main(void) { return 0; }'
        self.all_refuse(self.compile("go", "-static", source=go), "Go program", is_watchable=True)
        rust = self.compile("rust", source='__asm__(".ident \\"rustc version 1\\""); int main(void) { return 0; }')
        self.refused(["race", "--locks", "mutex", rust], "took no", "Rust program")

    def test_damaged_programs(self):
        whole = Path(self.compile("whole")).read_bytes()
        Path("other").write_bytes(whole[:18] + b"\x02\x00" + whole[20:])
        os.chmod("other", 0o755)
        self.all_refuse("./other", "another CPU")
        for length in 0, 4, 63, 64, 100:
            Path("other").write_bytes(whole[:length])
            self.refused(["exec", "--lock", "mutex", "./other"], "other")


main()
