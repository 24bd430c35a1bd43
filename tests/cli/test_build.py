"""What the compiler and CMake make of the sources."""
import platform
import re
import shutil
import unittest
from pathlib import Path

from common import SANITIZER, SOURCE, Case, main

ORDER = {"x86_64": ("lfence", "imul"), "aarch64": ("dsb ishld isb", "mul")}


class Build(Case):
    def test_busy_work_is_fenced_off_from_the_calls_around_it(self):
        Path("w.c").write_text('#include "engine/busy.h"\nvoid acquire(void), release(void);\n'
                               "void f(void) { acquire(); lb_busy(1000); release(); }")
        compilers = {platform.machine(): "cc"} | {cpu: f"{cpu}-linux-gnu-gcc" for cpu in ORDER
                                                  if shutil.which(f"{cpu}-linux-gnu-gcc")}
        for cpu in compilers.keys() & ORDER.keys():
            code = self.call(compilers[cpu], "-O2", "-S", "-o", "-", "-I", SOURCE / "workloads", "-I", SOURCE / "locks", "w.c")
            steps = re.findall(r"\b(acquire|release|lfence|dsb ishld|isb|i?mul)q?\b", code.stdout)
            fence, multiply = ORDER[cpu]
            self.assertRegex(" ".join(steps), f"^acquire {fence} ({multiply} )+{fence} release")

    @unittest.skipUnless(shutil.which("c++"), "install g++")
    def test_a_library_that_does_not_compile_is_left_out(self):
        """Stand-ins for oneTBB 2021.5, whose rw_mutex is hidden, and for two that are of no use."""
        files = {
            "oneapi/tbb/rw_mutex.h": "", "oneapi/tbb/concurrent_hash_map.h": "",
            "oneapi/tbb/spin_rw_mutex.h": "#include <shared_mutex>\nnamespace tbb { using spin_rw_mutex = std::shared_mutex; }",
            "ck_brlock.h": "#error too old", "benchmark/benchmark.h": "#error too old",
        }
        for package, target in ("TBB", "TBB::tbb"), ("benchmark", "benchmark::benchmark"):
            files[f"{package}Config.cmake"] = (f"if(NOT TARGET {target})\nadd_library({target} INTERFACE IMPORTED)\n"
                                               f"target_include_directories({target} INTERFACE {Path('old').resolve()})\nendif()")
        for name, text in files.items():
            Path("old", name).parent.mkdir(parents=True, exist_ok=True)
            Path("old", name).write_text(text + "\n")
        old = Path("old").resolve()
        said = self.call("cmake", "-S", SOURCE, "-B", "b", "-DCMAKE_BUILD_TYPE=None", f"-DTBB_DIR={old}",
                         f"-Dbenchmark_DIR={old}", f"-DLOCKBENCH_ck_INCLUDE={old}", "-DCMAKE_DISABLE_FIND_PACKAGE_absl=ON").stdout
        self.assertEqual(re.findall(r"missing  (.*): the version installed does not compile", said),
                         ["Google Benchmark, for lockbench-micro", "Concurrency Kit", "oneTBB's rw_mutex",
                          "oneTBB's concurrent_hash_map"])
        self.assertIn("missing  Abseil: install libabsl-dev", said)
        self.call("cmake", "--build", "b", "--parallel", "2")
        listed = self.call("b/bin/lockbench", "list")
        self.assertIn("\ntbb-spin ", listed.stdout)
        self.assertIn("tbb was not built; it does not compile against the libtbb-dev installed", listed.stderr)


main(not SANITIZER, "this builds for itself, with no sanitizer")
