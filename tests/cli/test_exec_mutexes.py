"""lockbench exec --mutex: a program keeps all that glibc gave it, on any lock."""
import os
from pathlib import Path

from common import BUILD, LOCKBENCH, SANITIZER, main, rows
from programs import BEYOND, CONTRACT, EARLY, JEMALLOC, KNOWN, MUTEX_SCRIPTS, MUTEXES, NOT_DROP_IN, ProgramCase

QUICK_SCENES = "alone giving-up handing-over c11 other-kinds between-processes signal-handlers".split()
# One of each make: in the mutex, on glibc's mutex or rwlock, waiting in its unlock, with per-thread state, a library's.
THOROUGHLY = ["adaptive", "glibc-adaptive", "mutex", "pthread", "hoare", "bravo", "std-shared-mutex", "nsync", "absl"]
# The spy shows its calls, allocates in them, and is built on a mutex itself. The other lock never opens.
PLUGIN = """#include <lockbench/lock.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static void say(const char *what) { void *volatile memory = malloc(1); free(memory); if (write(1, what, 1) != 1) abort(); }
static int init(void *lock) { void *volatile memory = malloc(1); free(memory); return 0; }
static void enter(void *lock, void *thread) { pthread_mutex_lock(lock); say("("); }
static void leave(void *lock, void *thread) { say(")"); pthread_mutex_unlock(lock); }
static void keep(void *lock, void *thread) { _exit(3); }
static const struct lb_lock_type spy = {.name = "spy", .size = sizeof(pthread_mutex_t), .init = init,
    .read_lock = enter, .read_unlock = leave, .write_lock = enter, .write_unlock = leave};
static const struct lb_lock_type dead = {.name = "dead", .read_lock = keep, .read_unlock = keep, .write_lock = keep, .write_unlock = keep};
LB_PLUGIN(&spy, &dead)"""
SHOWS_HOLDS = """#define _GNU_SOURCE
#include <pthread.h>
#include <threads.h>
#include <unistd.h>
int main(void) {
    pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP; pthread_cond_t never = PTHREAD_COND_INITIALIZER; mtx_t c11;
    pthread_mutex_lock(&mutex); pthread_mutex_lock(&mutex); write(1, "a", 1); pthread_mutex_unlock(&mutex); write(1, "b", 1);
    pthread_cond_timedwait(&never, &mutex, &(struct timespec){0}); write(1, "c", 1); pthread_mutex_unlock(&mutex);
    mtx_init(&c11, mtx_plain); mtx_lock(&c11); write(1, "d", 1); mtx_unlock(&c11);
    pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER; pthread_rwlock_rdlock(&rwlock); write(1, "e", 1); pthread_rwlock_unlock(&rwlock);
    return ((pthread_mutex_t *)&c11)->__data.__kind & 3; }"""


class ExecMutexes(ProgramCase):
    def exec(self, lock, *command, **options):
        return self.lockbench("exec", "--mutex", lock, "--", *command, **options)

    def plugin(self):
        return ["--plugin", self.compile("spy.so", "-shared", "-fPIC", source=PLUGIN)]

    def thoroughly(self):
        return [lock for lock in THOROUGHLY if lock in self.locks()][:3 if SANITIZER else None]

    def test_glibc_keeps_the_contract(self):
        self.call(MUTEXES)

    def test_every_lock_keeps_the_contract(self):
        for lock in self.thoroughly() if SANITIZER else set(self.locks()) - NOT_DROP_IN:
            with self.subTest(lock):
                self.exec(lock, MUTEXES, *([] if lock in THOROUGHLY else QUICK_SCENES))

    def test_random_scripts_go_as_on_glibc(self):
        """LOCKBENCH_SCRIPTS sets how many there are."""
        count = os.environ.get("LOCKBENCH_SCRIPTS", "40")
        oracle = self.call(MUTEX_SCRIPTS, "1", count).stdout
        for result in "=0", "=1 ", "=16", "=35", "=110", "=125", "waits", "condition":
            self.assertIn(result, oracle)
        for lock in self.thoroughly():
            with self.subTest(lock):
                self.assertEqual(self.exec(lock, MUTEX_SCRIPTS, "1", count).stdout.splitlines(), oracle.splitlines())

    def test_the_contract_and_the_scripts_can_fail(self):
        lax = self.compile("lax.so", "-shared", "-fPIC", source="int pthread_mutex_trylock(void *mutex) { return 0; }")
        for command in [MUTEXES, "alone"], [MUTEX_SCRIPTS, "1", "10"]:
            self.assertNotEqual(self.call(*command, env={"LD_PRELOAD": lax}, status=None).returncode, 0)

    def test_a_lock_is_held_just_while_the_program_holds_its_own(self):
        program = self.compile("shows", "-w", source=SHOWS_HOLDS)
        for flags, shown in [(["--mutex", "spy"], "(ab)(c)(d)e"), (["--lock", "spy"], "abcd(e)"),
                             (["--lock", "spy", "--mutex", "spy"], "(ab)(c)(d)(e)"), (["--lock", "spy", "--mutex", "adaptive"], "abcd(e)"),
                             (["--lock", "adaptive", "--mutex", "spy"], "(ab)(c)(d)e"), (["--lock", "native", "--mutex", "native"], "abcde")]:
            self.assertEqual(self.lockbench("exec", *self.plugin(), *flags, program).stdout, shown)
        self.exec("glibc-adaptive", program, status=3)

    def test_the_two_combine(self):
        for lock, mutex in ("adaptive", "pthread"), ("terekhov", "adaptive"), ("bravo", "hoare"):
            for command in [MUTEXES, *QUICK_SCENES], [CONTRACT, "recursion", "handing-over", "forking"], [BEYOND, "keys", "other-names"]:
                self.lockbench("exec", "--lock", lock, "--mutex", mutex, *command)
        self.exec("terekhov", CONTRACT, "recursion", "handing-over", "forking")

    def test_allocators_that_lock(self):
        self.need(not SANITIZER, "a build with no sanitizer")
        for lock in {"adaptive", "spy", "nsync", "absl"} & {"spy", *self.locks()}:
            swap = ["exec", *self.plugin(), "--mutex", lock]
            scenes = ["exclusion", "conditions", "between-processes"]
            self.lockbench(*swap, BUILD / "tests/bin/program-mutexes-with-allocator", *scenes)
            for allocator in filter(None, [BUILD / "tests/bin/libprogram-allocator.so", JEMALLOC]):
                self.lockbench(*swap, MUTEXES, *scenes, env={"LD_PRELOAD": f"{allocator} {EARLY}"})

    def test_robust_and_shared_mutexes_stay_glibcs(self):
        self.lockbench("exec", *self.plugin(), "--mutex", "dead", MUTEXES, "other-kinds")
        self.lockbench("exec", *self.plugin(), "--mutex", "dead", MUTEXES, "alone", status=3)

    def test_a_race_tells_what_was_not_swapped(self):
        done = self.lockbench("race", "--no-report", "--mutexes", "adaptive,terekhov", "--repeat", "1", MUTEXES, "handing-over", "other-kinds")
        self.assertIn("under terekhov, some mutexes went back", done.stderr)
        self.assertIn("robust or priority mutexes", done.stderr)

    def test_a_swapped_program_can_be_profiled(self):
        self.need(not SANITIZER, "a build with no sanitizer")
        for lock in "adaptive", "terekhov":
            self.lockbench("profile", "--out", lock, "--", LOCKBENCH, "exec", "--mutex", lock, MUTEXES, "conditions")
            self.assertIn("300", [row["writes"] for row in rows(f"{lock}/profile.csv")])

    def test_the_line_for_a_service(self):
        env = {"LD_PRELOAD": str(BUILD / "lib/lockbench/preload/liblockbench-exec.so")}
        self.call(MUTEXES, "conditions", env=env | {"LOCKBENCH_MUTEX": "adaptive"})
        self.plugin()
        done = self.call(MUTEXES, "alone", env=env | {"LOCKBENCH_MUTEX": "spy", "LOCKBENCH_PLUGIN": str(Path("spy.so").resolve())})
        self.assertEqual(done.stdout, "()()")
        for name, cause in ("adaptiv", "unknown lock"), ("none", "cannot replace a mutex"):
            self.assertIn(cause, self.call(KNOWN, "brief", env=env | {"LOCKBENCH_MUTEX": name}, status=127).stderr)

    def test_bad_usage(self):
        for name, cause in ("adaptive-mutx", "did you mean 'adaptive-mutex'"), ("seqlock", "not a drop-in"), ("all", "is a group"):
            self.refused(["exec", "--mutex", name, "true"], "--mutex", cause)


main()
