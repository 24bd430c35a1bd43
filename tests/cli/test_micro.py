import json
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from common import BUILD, CPUS, MAPS, SANITIZER, Case, main, parse, plugin

MICRO = BUILD / "bin/lockbench-micro"
WRAPPER = BUILD / "tests/bin/test-wrapper"
COMPARE = ["/usr/bin/python3", "-B", "/usr/share/benchmark/compare.py"]


class Micro(Case):
    def measure(self, program, pattern, *flags, status=0):
        self.call(program, f"--benchmark_filter={pattern}", "--benchmark_min_time=0.001",
                  "--benchmark_out=m.json", *flags, status=status)
        return {run["name"]: run for run in json.loads(Path("m.json").read_text())["benchmarks"]}

    def test_an_operation_of_known_count(self):
        runs = self.measure(WRAPPER, "count")
        for argument in 1, 3:
            for threads in 1, 2:
                run = runs[f"count/{argument}/real_time/threads:{threads}"]
                self.assertEqual(run["total"], argument * run["iterations"])
                self.assertEqual((run["team"], run["thread_numbers"]), (threads, threads * (threads + 1) / 2))
                self.assertAlmostEqual(run["items_per_second"] * run["ns_per_op"] / 1e9, 1)

    def test_paused_time_is_left_out(self):
        run = self.measure(WRAPPER, "pause")["pause"]
        self.assertLessEqual(max(run["ns_per_op"], run["real_time"]) * run["iterations"], run["unpaused_ns"])

    def test_an_error_anywhere_is_status_1(self):
        for where in "set_up", "before_loop", "in_loop", "tear_down", "no_loop":
            run, = self.measure(WRAPPER, f"fail_{where}", status=1).values()
            self.assertIn("loop" if where == "no_loop" else "planted", run["error_message"])
        self.call(WRAPPER, "--benchmark_nonsense", status=2)
        self.call(WRAPPER, "--benchmark_filter=absent", status=2)

    def test_a_bad_value_or_an_unwritten_file_is_an_error(self):
        quick = ["--benchmark_filter=read/none", "--benchmark_min_time=0.001"]
        for flag in "format=jsno", "out_format=", "repetitions=0", "repetitions=-1", "min_time=-1", "time_unit=h", "color=":
            self.assertIn("--benchmark_", self.call(MICRO, *quick, f"--benchmark_{flag}", status=2).stderr)
        self.assertIn("'jsno'", self.call(MICRO, *quick, env={"BENCHMARK_FORMAT": "jsno"}, status=2).stderr)
        self.assertIn("--benchmark_filter", self.call(MICRO, "--help").stdout)
        for form in "json", "csv", "console":
            done = self.call(MICRO, *quick, "--benchmark_out=/dev/full", f"--benchmark_out_format={form}", status=1)
            self.assertIn("cannot write '/dev/full': No space", done.stderr)
            self.call("sh", "-c", '"$@" >/dev/full', "-", MICRO, *quick, f"--benchmark_format={form}", status=1)

    def test_a_counter_that_is_always_zero_leaves_the_json_valid(self):
        self.measure(MICRO, "buffer/hoare", "--benchmark_repetitions=2")
        json.loads(Path("m.json").read_text(), parse_constant=self.fail)

    @unittest.skipUnless(shutil.which("gnuplot"), "install gnuplot-nox")
    def test_the_report_draws_only_runs_that_have_a_time(self):
        def run(name, **fields):
            return dict(name=f"f/{name}", iterations=9, real_time=5.0, time_unit="ns") | fields
        runs = [run('"NaN"', odd=float("nan"), odder=-float("inf")), run("timeless", real_time=float("nan")),
                run("skipped", skipped=True, skip_message="no GPU", real_time=0), run("idle", iterations=0, real_time=0)]
        for encoding in "utf-8", "utf-16":
            Path("m.json").write_text(json.dumps({"benchmarks": runs}), encoding=encoding)
            said = self.lockbench("report", "m.json", "--out", "out").stderr
            self.assertEqual(re.findall(r'^names\[\d+\] = "(.*)"', Path("out/micro-1.gp").read_text(), re.M), [r"\0042NaN\0042"])
            self.assertEqual(re.findall(r"f/(\w+) is left out", said), ["timeless", "skipped", "idle"])
            self.assertIn("no GPU", said)

    def test_the_example_runs(self):
        self.assertEqual(list(self.measure(BUILD / "tests/bin/example-use-micro", ".")), ["sum/10", "sum/1000"])

    def test_every_lock_and_problem_is_measured(self):
        runs = self.measure(MICRO, ".", *plugin("mine"))
        for lock in {*self.locks(), "mine"} - set(MAPS):
            self.assertLessEqual({f"read/{lock}", f"write/{lock}", f"init/{lock}"}, runs.keys())
        self.assertGreater(runs["handover/adaptive/real_time/threads:2"]["latency_ns"], 0)
        dinner = runs["philosophers/hoare/real_time/threads:5"]
        self.assertEqual(sum(dinner[f"meals_{seat}"] for seat in range(5)), dinner["iterations"])
        self.assertEqual({name.split("/")[0] for name in runs},
                         set("read write try init mix handover counter buffer philosophers semaphore barrier".split()))

    @unittest.skipIf(len(CPUS) < 2, "threads must really overlap")
    def test_a_broken_invariant_is_status_1(self):
        self.measure(MICRO, "mix/open-door", *plugin("unruly"), "--benchmark_min_time=0.3", status=1)

    @unittest.skipIf(SANITIZER, "sanitizers need a huge address space")
    def test_a_lack_of_threads_is_an_error_and_no_abort(self):
        script = 'ulimit -s 100000 -v 250000; exec "$0" --benchmark_filter=philosophers/hoare'
        self.assertIn("ulimit", self.call("bash", "-c", script, MICRO, status=1).stderr)

    def test_csv_survives_differing_counters(self):
        done = self.call(MICRO, "--benchmark_filter=read/none|buffer/posix", "--benchmark_min_time=0.001",
                         "--benchmark_format=csv", "--benchmark_out=m.csv", "--benchmark_out_format=csv")
        for text in done.stdout, Path("m.csv").read_text():
            self.assertEqual([row["false_wakeups"] != "" for row in parse(text[text.index("name,"):])], [False, True])

    @unittest.skipUnless(shutil.which("gnuplot"), "install gnuplot-nox")
    def test_the_report_draws_the_json(self):
        self.measure(MICRO, "^(read|write)/(mutex|none)$", "--benchmark_repetitions=2")
        self.lockbench("report", "m.json", "--out", "out")
        self.assertEqual(Path("out/index.html").read_text().count("<img"), 2)
        self.assertEqual(Path("out/micro-2.svg").read_text().count(">mutex<"), 1)
        Path("bad.json").write_text("{\n oops")
        self.refused(["report", "bad.json", "--out", "out"], "bad.json:2")

    def test_googles_compare_accepts_the_json(self):
        if not Path(COMPARE[-1]).exists() or subprocess.run(COMPARE + ["-h"], capture_output=True).returncode:
            self.skipTest("install libbenchmark-tools and python3-scipy")
        self.measure(MICRO, "read/mutex|buffer/posix")
        self.assertIn("read/mutex", self.call(*COMPARE, "benchmarks", "m.json", "m.json").stdout)


main(MICRO.exists() and SANITIZER != "thread", "needs libbenchmark-dev, which ThreadSanitizer cannot see into")
