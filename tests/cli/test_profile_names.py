"""lockbench profile names the code that locks, wherever its file is, and does the program no harm."""
import os
import platform
import subprocess
import unittest
from pathlib import Path

from common import LOCKBENCH, main, rows
from programs import HAS_NAMES, KNOWN, ProgramCase

PLUGIN = """#include <pthread.h>
static pthread_rwlock_t lock;
__attribute__((noinline)) static void NAME(void) { pthread_rwlock_wrlock(&lock); pthread_rwlock_unlock(&lock); }
void run(int count) { while (count--) NAME(); }"""

# It does as its arguments say, in order.
HOST = """#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv) {
    void *plugin = 0;
    for (char **word = argv + 1; *word; word++) {
        const char *rest = *word + 2;
        switch (**word) {
        case 'l': if (!(plugin = dlopen(rest, RTLD_NOW))) return 1; break;
        case 'u': if (dlclose(plugin)) return 1; break;
        case 'f': if (chdir(rest)) return 1; break;
        case 'r': if (chroot(rest)) return 77; break;
        default: ((void (*)(int))dlsym(plugin, "run"))(atoi(rest));
        }
    }
    return 0;
}"""

FIBRE = """#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>
static pthread_rwlock_t lock;
static void fibre(void) { _exit(pthread_rwlock_wrlock(&lock)); }
static void *stale;
__attribute__((noinline)) static void note(void) { stale = __builtin_return_address(0); }
__attribute__((noinline)) static void earlier(int size) { volatile char frame[FRAME]; frame[0] = 1; note(); frame[0] = 2; }
int main(int argc, char **argv) {
    earlier(argc);
    void **stack = mmap(0, 2 << 18, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), **top = stack + (1 << 15);
    mprotect(top, 1 << 18, PROT_NONE);
    while (stack < top) *stack++ = FILLING;
    __asm__ volatile("mov %0, %%rsp; mov $8, %%rbp; jmp *%1" : : "d"(top - 3), "a"(fibre) : "memory");
}"""

# Its own close and clock take a lock, as Chromium's and libfaketime's do.
OVERRIDER = """#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>
static pthread_mutex_t mutex;
static int locked(long result) { pthread_mutex_lock(&mutex); pthread_mutex_unlock(&mutex); return result; }
int close(int file) { return locked(syscall(SYS_close, file)); }
int clock_gettime(clockid_t clock, struct timespec *time) { return locked(syscall(SYS_clock_gettime, clock, time)); }
int main(void) { alarm(60); return locked(0); }"""

# The hold outlives the deep frame that began it.
RETURNER = """#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t mutex;
static void *waiter(void *unused) { pthread_mutex_lock(&mutex); return unused; }
__attribute__((noinline)) static void deep(void) { volatile char frame[9999]; frame[0] = pthread_mutex_lock(&mutex); }
int main(void) {
    for (int i = 0; i < 1000; i++) deep(), pthread_mutex_unlock(&mutex);
    deep();
    pthread_create(&(pthread_t){0}, 0, waiter, 0);
    usleep(100000);
    return pthread_mutex_unlock(&mutex);
}"""


class Names(ProgramCase):
    def setUp(self):
        super().setUp()
        self.need(HAS_NAMES, "libdw-dev")

    def writes(self, *command):
        """The writes of each innermost function."""
        return {row["site"].split()[0]: int(row["writes"]) for row in self.profile(*command)}

    def host(self):
        os.mkdir("inner")
        for file, name in ("one.so", "in_one"), ("two.so", "in_two"), ("inner/one.so", "in_inner"):
            self.compile(file, "-O1", "-g", "-shared", "-fPIC", f"-DNAME={name}", source=PLUGIN)
        return self.compile("host", "-ldl", source=HOST)

    def test_gaps_between_segments(self):
        for flags in [], ["-no-pie"]:
            self.assertEqual(self.writes(self.compile("gaps", "-Wl,-z,max-page-size=0x10000", *flags)), {"main": 1})

    def test_a_plugin_that_replaces_another(self):
        self.assertEqual(self.writes(self.host(), "l=./one.so", "x=10", "u=", "l=./two.so", "x=500"),
                         {"in_one": 10, "in_two": 500})

    def test_a_changed_folder(self):
        self.assertEqual(self.writes(self.host(), "l=./one.so", "f=inner", "x=1", "l=.//one.so", "x=2"),
                         {"in_one": 1, "in_inner": 2})

    def test_a_changed_root(self):
        command = [self.host(), f"l={Path('two.so').absolute()}", "r=inner", "x=1", "l=/one.so", "x=2"]
        if self.call(*command, status=None).returncode == 77:
            self.skipTest("chroot needs root")
        self.assertEqual(self.writes(*command), {"in_two": 1, "in_inner": 2})
        self.assertNotIn("no name", self.done.stdout)

    def test_it_says_why_names_are_missing(self):
        build = "-Wl,--build-id=0x0123abcd"
        self.profile(self.compile("whole", build))
        self.assertNotIn("no name", self.done.stdout)
        self.profile(self.compile("bare", build, "-s"))
        self.assertIn("debug symbols of bare (build id 0123abcd)", self.done.stdout)
        self.profile("sh", "-c", "./whole && rm whole")
        self.assertRegex(self.done.stdout, r"removed or replaced.*whole \(build id 0123abcd\)")

    @unittest.skipUnless(platform.machine() == "x86_64", "it switches stacks in x86-64 assembly")
    def test_a_fibre_has_no_caller(self):
        for filling, frame in ("(void *)0xa5a5a5a5a5a5a5a5", "1"), ("stale", "100"), ("stale", "size"):
            program = self.compile("fibre", "-O1", f"-DFILLING={filling}", f"-DFRAME={frame}", source=FIBRE)
            self.assertEqual(self.writes(program), {"fibre": 1})

    def test_a_program_with_its_own_system_calls(self):
        self.assertEqual(self.writes(self.compile("overrider", "-rdynamic", source=OVERRIDER)), {"locked": 1})

    def test_our_own_frames_are_in_no_stack(self):
        self.profile(self.compile("returner", source=RETURNER))
        self.assertNotRegex(Path("out/profile.json").read_text(), "liblockbench")

    def test_report_finds_symbols_that_come_later_and_keeps_names_whose_file_has_gone(self):
        program = self.compile("program", "-g", "-Wl,--build-id")
        self.call("objcopy", "--only-keep-debug", program, "symbols")
        self.call("strip", program)
        self.assertNotIn("main", self.writes(program))
        self.assertIn("Then run: lockbench report out", self.done.stdout)
        os.rename("symbols", "program.debug")
        self.assertNotIn("no name", self.lockbench("report", "out", "--out", "named").stdout)
        os.remove(program)
        self.lockbench("report", "named")
        self.assertRegex(rows("named/profile.csv")[0]["site"], r"^main \(<stdin>:2\)")


class Stopping(ProgramCase):
    def test_sigterm_is_a_clean_end_even_if_it_goes_to_the_whole_group(self):
        for name, stop in ("itself", "kill $$"), ("group", "kill 0"), ("survivor", "trap '' TERM; kill 0; kill 0"):
            done = subprocess.run([LOCKBENCH, "profile", "--out", name, "sh", "-c", f'"$0" brief; {stop}', KNOWN],
                                  start_new_session=True, capture_output=True, text=True, timeout=100)
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertNotIn("killed", done.stdout)
            self.assertIn("1000", [row["reads"] for row in rows(f"{name}/profile.csv")])


main()
