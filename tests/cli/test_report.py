"""The figures, as gnuplot draws them."""
import html
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

from common import HOSTILE, Case, invented, main, write_rows


def texts(path):
    return ["".join(node.itertext()).strip() for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


class Report(Case):
    def report(self, table, *options, out="out", **extras):
        shutil.rmtree(out, ignore_errors=True)
        write_rows("t.csv", table)
        done = self.lockbench("report", "t.csv", "--out", out, *options, **extras)
        self.assertNotIn(".gp", done.stderr)  # gnuplot names the script in each of its warnings
        self.page = Path(out, "index.html").read_text()
        figures = list(Path(out).glob("*.svg"))
        self.assertEqual(self.page.count("<img"), len(figures))
        return {figure.stem.rsplit("-", 1)[0] for figure in figures if not figure.stem.startswith("all-")}

    def test_figures_follow_the_dimensions_of_the_data(self):
        two = {"pthread": 1e6, "mutex": 2e6}
        self.assertEqual(self.report(invented({"solo": 1e6}, rounds=1)), {"rate", "p99", "jain", "per-cpu", "heatmap"})
        self.assertEqual(self.report(invented(two, threads=(1, 8), reads=(90, 100))),
                         {"throughput-reads", "throughput-threads", "read-p99-reads", "write-p99-reads",
                          "fairness-reads", "efficiency-reads", "heatmap", "winners"})
        self.assertIn("shaded: more threads than CPUs", texts("out/throughput-threads-1.svg"))
        table = invented(two) + invented(two, hold_ns=100) + invented(two, think_ns=100) + invented(two, pin="spread")
        table += invented(two, threads=(4,), reads=("",), readers=3, writers=1, writes=0)
        self.assertLessEqual({"throughput-hold", "throughput-think", "side-by-side", "roles"}, self.report(table))
        self.assertIn("mutex: STARVES WRITERS", texts("out/roles-1.svg"))

    def test_thirty_locks_get_eight_lines_and_keep_their_looks(self):
        speeds = {f"lock-{n}": 1e6 * (n + 1) for n in range(29)} | {"pthread": 1e3}
        self.report(invented(speeds, threads=range(1, 13), reads=(0, 100), rounds=6))
        looks = set()
        for script in Path("out").glob("throughput-*.gp"):
            names = re.findall(r'^names\[\d+\] = "(.*)"', script.read_text(), re.M)
            self.assertEqual((len(names), "pthread" in names, names[0]), (8, True, "lock-28"))
            looks |= set(zip(names, re.search(r"styles\[8\] = \[(.*)\]", script.read_text())[1].split(", ")))
        self.assertEqual(len(looks), len(dict(looks)))
        self.assertLessEqual(set(speeds), set(texts("out/heatmap-1.svg")))
        self.report(invented(speeds, reads=(0, 100)), "--locks", "lock-3,lock-4")
        self.assertEqual([text for text in texts("out/throughput-reads-1.svg") if text in speeds], ["lock-4", "lock-3"])

    def test_the_five_classics_get_figures_of_their_own_in_five_colours(self):
        classics = {"terekhov", "terekhov-bitmask", "cas-spin", "sem-reader", "mutex"}
        speeds = {name: 1e5 * len(name) for name in classics} | {f"lock-{n}": 1e7 * (n + 1) for n in range(10)}
        self.report(invented(speeds, threads=(1, 2, 8), reads=(0, 90, 100), rounds=6))
        for figure, scenario in ("classics-reads-1", "2 threads"), ("classics-threads-1", "90% reads"):
            self.assertEqual(set(texts(f"out/{figure}.svg")) & set(speeds), classics)
            self.assertIn(scenario, " ".join(texts(f"out/{figure}.svg")))
            styles = re.search(r"styles\[5\] = \[(.*)\]", Path(f"out/{figure}.gp").read_text())[1].split(", ")
            self.assertEqual(len({int(style) % 8 for style in styles}), 5)
        self.assertEqual(re.findall(r'<figure id="(.*?)"', self.page)[:3], ["heatmap-1", "classics-reads-1", "classics-threads-1"])

    def test_a_lock_may_be_missing_from_a_whole_heat_map(self):
        self.report(invented({"pthread": 1e6}, threads=range(1, 43), rounds=1) + invented({"rare": 1e6}, threads=(1,), rounds=1))
        self.assertEqual(["rare" in texts(f"out/heatmap-{n}.svg") for n in (1, 2)], [True, False])

    def test_failures_stand_first_even_if_every_trial_failed(self):
        table = invented({"a": 1, "b": 1}, reads=(0, 100), rounds=1, status="hang", ops_per_sec="")
        self.assertEqual(self.report(table), {"heatmap"})
        self.assertLess(self.page.index("a: hang in 2 scenarios"), self.page.index('id="answer"'))
        self.report(table + invented({"c": 1e6}, reads=(0, 100), rounds=1))
        self.assertIn("a (no data)", texts("out/throughput-reads-1.svg"))

    def test_every_format_redraws_from_its_own_folder(self):
        self.report(invented({"pthread": 1e6, "mutex": 2e6}, reads=(0, 99.9)), "--format", "png,pdf")
        os.rename("out", "moved")
        for script in Path("moved").glob("*.gp"):
            drawn = script.with_suffix(".svg").read_bytes()
            for suffix in ".svg", ".png", ".pdf":
                script.with_suffix(suffix).unlink()
            self.call("gnuplot", script.name, cwd="moved")
            self.assertEqual(script.with_suffix(".svg").read_bytes(), drawn)
            self.assertEqual(script.with_suffix(".png").read_bytes()[1:4], b"PNG")
            self.assertEqual(script.with_suffix(".pdf").read_bytes()[:4], b"%PDF")

    def test_users_text_stays_text(self):
        out = "<| " + HOSTILE.replace("/", "")
        table = invented({"pthread": 1e6}, label=HOSTILE, reads=(0, 100)) + invented({"pthread": 1e6}, host="`touch pwned`'")
        table += invented({"pthread": 1e6}, label="b", reads=(0, 100))
        self.report(table, "--format", "png", out=out)
        self.assertEqual(list(Path().rglob("pwned")), [])
        self.assertNotIn("<script>alert", self.page)
        self.assertIn(HOSTILE, html.unescape(self.page))
        for figure in "heatmap-1", "side-by-side-1":
            self.assertTrue(any(HOSTILE in text for text in texts(f"{out}/{figure}.svg")), figure)
        self.assertIn(HOSTILE, " ".join(texts(f"{out}/throughput-reads-1.svg")))

    def test_a_decimal_comma_locale_changes_nothing(self):
        german = self.german()
        table = invented({"pthread": 1.5e6, "mutex": 2.5e6}, reads=(0.5, 99.9))
        self.report(table)
        usual = self.page
        self.report(table, env=german)
        self.assertEqual(self.page, usual)

    def test_gnuplot_is_quiet_in_any_locale_and_never_repeats_itself(self):
        table = invented({"pthread": 1e6}, reads=(0, 100))
        for locale in "C", "xx_XX.UTF-8":
            self.report(table, env={"LC_ALL": locale})
        Path("gnuplot").write_text(f'#!/bin/sh\necho "\\"$2\\" line $$: warning: odd" >&2\nexec {shutil.which("gnuplot")} "$@"\n')
        os.chmod("gnuplot", 0o755)
        done = self.lockbench("report", "t.csv", "--out", "out", env={"PATH": os.getcwd()})
        self.assertEqual(done.stderr.count("warning: odd"), 1)

    def test_a_failing_gnuplot_leaves_no_broken_figure(self):
        Path("gnuplot").write_text('#!/bin/sh\necho "<svg" >"${2%.gp}.svg"\n')
        os.chmod("gnuplot", 0o755)
        write_rows("t.csv", invented({"a": 1e6}))
        self.refused(["report", "t.csv", "--out", "out"], "could not draw", status=1, env={"PATH": os.getcwd()})
        self.assertEqual(list(Path("out").glob("*.svg")), [])


main(shutil.which("gnuplot"), "install gnuplot-nox")
