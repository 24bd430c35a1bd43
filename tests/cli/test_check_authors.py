"""What `lockbench check` does for lock authors: memory orders from source, C++ and Rust."""
import os
import re
import shlex
import shutil
import unittest
from pathlib import Path

from checking import CAN_SEARCH, marks
from common import BUILD, SOURCE, Case, main

WEAK = SOURCE / "tests/plugins/weak_orders.c"
FROM_SOURCE = ["--source", str(WEAK), f"--cflags=-D_GNU_SOURCE -I {shlex.quote(str(SOURCE / 'locks'))}"]
SPINNER = """#include <atomic>
#include <lockbench/lock.hpp>
#include <thread>
namespace deep::down { template <typename Word> struct Spinner {
    std::atomic<Word> word{0};
    bool try_lock() { return !word.exchange(1, std::memory_order_acquire); }
    void lock() { while (!try_lock()) std::this_thread::yield(); }
    void unlock() { word.store(0, std::memory_order_relaxed); }
    bool try_lock_shared() { return try_lock(); }
    void lock_shared() { lock(); }
    void unlock_shared() { unlock(); }
    bool try_lock_for(std::chrono::nanoseconds time) {
        for (auto end = std::chrono::steady_clock::now() + time; !try_lock(); std::this_thread::yield())
            if (std::chrono::steady_clock::now() >= end) return false;
        return true;
    }
}; }
static constexpr lb_lock_type type = lb_describe<deep::down::Spinner<long>>("spinner", "", LB_SPINS);
LB_PLUGIN(&type)
"""


def line_of(comment):
    return next(n for n, line in enumerate(WEAK.read_text().splitlines(), 1) if line.endswith(f"/* {comment} */"))


class Ordering(Case):
    def check(self, lock, *flags, status=0):
        self.output = self.lockbench("check", *FROM_SOURCE, "--locks", lock, *flags, status=status).stdout
        return marks(self.output)[lock]["ordering"]

    def test_a_failure_names_both_lines_and_the_missing_order_and_can_be_replayed(self):
        for lock, order, lines in (("no-release", "a release is", ("give_relaxed", "take")),
                                   ("no-acquire", "an acquire is", ("take_relaxed", "give")),
                                   ("no-release-fence", "a release fence is", ("start_writing", "retry_fenced")),
                                   ("no-acquire-fence", "an acquire fence is", ("retry", "start_writing"))):
            with self.subTest(lock):
                self.assertEqual(self.check(lock, status=1), "FAIL")
                self.assertRegex(self.output, f"fails ordering: .*: {order} missing" +
                                 "".join(rf".*\(weak_orders.c:{line_of(line)}\)" for line in lines))
                again = self.lockbench(*shlex.split(re.search("Replay it with: lockbench (.*)", self.output)[1]), status=1)
                self.assertEqual(again.stdout.strip(), self.output[self.output.index(f"{lock} fails"):].strip())

    def test_fences_release_sequences_and_a_validating_update_count(self):
        for lock in "sound-fences-and-sequence", "sound-update":
            self.assertEqual(self.check(lock, "--strict"), "ok")

    def test_assembly_is_untested_and_no_failure(self):
        self.assertEqual(self.check("opaque-assembly", "--strict", status=1), "untested")
        self.assertRegex(self.output, "untested: .*inline assembly.*give_in_assembly")
        self.assertEqual(self.check("no-release", "--cflags=-DBARRIER"), "untested")

    def test_bad_input_is_refused_and_nothing_is_left_behind(self):
        Path("wrong.c").write_text("int x = ;\n")
        Path("empty.c").write_text("")
        os.mkdir("temporary")
        for words, cause in ((["--source", "absent.c"], "No such file"), (["--source", str(SOURCE / "README.md")], "must end in"),
                             (["--source", "empty.c"], "--source empty.c: not a lockbench plug-in"),
                             (["--source", "wrong.c"], "wrong.c:1"), (["--cflags=-O1"], "needs --source"),
                             (["--source", "empty.c", "--cflags=-DA='"], "--cflags"),
                             (["--plugin", str(BUILD / "tests/plugins/mine.so"), "--replay", "ordering,A.read.1"], "needs --source")):
            with self.subTest(words):
                done = self.lockbench("check", *words, status=2, env={"TMPDIR": "temporary"})
                self.assertIn(cause, done.stderr)
                self.assertEqual(os.listdir("temporary"), [])


class Languages(Case):
    @unittest.skipUnless(shutil.which("c++"), "needs c++")
    def test_cpp_has_its_timed_members_and_short_names(self):
        Path("a spinner.cpp").write_text(SPINNER)
        output = self.lockbench("check", "--source", "a spinner.cpp", status=1).stdout
        self.assertEqual([marks(output)["spinner"][key] for key in ("timed", "ordering")], ["ok", "FAIL"])
        self.assertRegex(output, r"a release is missing at Spinner::unlock \(a spinner.cpp:8\)")
        self.assertNotRegex(output, "lambda|_ZN")

    @unittest.skipUnless(shutil.which("rustc"), "needs rustc")
    def test_the_rust_example_passes_and_has_short_names(self):
        command = re.search(r"rustc .*", (SOURCE / "examples/mine.rs").read_text())[0]
        self.call(*shlex.split(command.replace("examples/", shlex.quote(f"{SOURCE}/examples/"))))
        row = marks(self.lockbench("check", "--plugin", "mine-rust.so", "--strict").stdout)["mine-rust"]
        self.assertEqual([row[key] for key in ("exclusion", "sharing", "wake-up", "try")], ["ok"] * 4)
        story = self.lockbench("check", "--plugin", "mine-rust.so", "--replay", "A.write.999,B.write.60").stdout
        self.assertRegex(story, r"B calls write_lock, and is paused at \w+::\w+ \(\w+\.rs:\d+\)")

    def test_the_glibc_deadlock_is_reproduced_where_it_is_known(self):
        if os.confstr("CS_GNU_LIBC_VERSION") != "glibc 2.36":
            self.skipTest("it is known of glibc 2.36")
        self.assertIn("DEADLOCK", self.call(BUILD / "tests/bin/example-glibc-deadlock", status=1).stdout)


main(CAN_SEARCH, "needs x86-64 and libzydis-dev, and no sanitizer")
