"""A profile's files: the exports, the page, and reading them again with report and compare."""
import copy
import json
import re
import shutil
from pathlib import Path

from browser import CHROMIUM, Browser
from common import BUILD, HOSTILE, SANITIZER, SOURCE, main, rows
from programs import CULPRITS, HAS_NAMES, ProgramCase

EARLIER = SOURCE / "tests/data/earlier-profile"
FORMAT_1 = SOURCE / "tests/data/profile-format1"
SQLITE = BUILD / "tests/bin/example-sqlite-queries"
MADE = ["profile.csv", "blame.csv", "holders.folded", "waiters.folded", "profile.pb.gz", "index.html"]


def folded(path):
    return {stack: int(count) for stack, count in (line.rsplit(" ", 1) for line in Path(path).read_text().splitlines())}


class Files(ProgramCase):
    def setUp(self):
        super().setUp()
        shutil.copytree(FORMAT_1, "out")
        self.stored = self.raw()

    def report(self, raw=None, **options):
        Path("out/profile.json").write_text(json.dumps(raw or self.stored))
        return self.lockbench("report", "out", **options)

    def speedup(self, raw):
        self.report(raw)
        return float(rows("out/profile.csv")[0]["speedup"])

    def test_a_stored_profile_gives_its_figures(self):
        self.assertIn("Without this lock the program could run about 2.0 times as fast", self.report().stdout)
        self.assertEqual([(re.search("sleeper|computer", row["holder"])[0], row["cause"], round(float(row["blamed_seconds"]), 1))
                          for row in rows("out/blame.csv")], [("sleeper", "blocked", 0.9), ("computer", "computing", 0.3)])
        described = (SOURCE / "docs/files.md").read_text()
        for name in [*rows("out/blame.csv")[0], *MADE, *self.stored]:
            self.assertIn(f"`{name}`", described)

    def test_report_makes_the_same_files_again(self):
        self.profile(CULPRITS, "napping", out="first")
        self.lockbench("report", "first/profile.json", "--out", "second")
        for name in MADE:
            self.assertEqual(Path("first", name).read_bytes(), Path("second", name).read_bytes(), name)
        self.refused(["report", "out", "--out", "first"], "never overwritten")

    def test_idle_seconds_change_no_gain_but_other_work_does(self):
        before = self.speedup(self.stored)
        for busy, expected in (0, before), (1, 1 / (1 - (1 - 1 / before) / 2)):
            longer = copy.deepcopy(self.stored)
            added = busy * longer["seconds"] / 40
            longer["periods"] += [dict(busy_seconds=added, cpu_seconds=added, idle_cpu_seconds=added, thread_seconds=0)] * 40
            for family in longer["families"]:
                family["losses"] += [dict.fromkeys(family["losses"][0], 0)] * 40 if family["losses"] else []
            self.assertAlmostEqual(self.speedup(longer), expected, delta=0.02)

    def test_no_gain_without_idle_cpus(self):
        for period in self.stored["periods"]:
            period |= dict(busy_seconds=0.064, cpu_seconds=0.128, idle_cpu_seconds=0)
        for loss in self.stored["families"][0]["losses"]:
            loss["quiet_seconds"] = 0
        self.stored["families"][0]["cpu_share"] = 0
        self.assertEqual(self.speedup(self.stored), 1)

    def test_folded_stacks_run_from_the_outside_in(self):
        self.report()
        holders, waiters = folded("out/holders.folded"), folded("out/waiters.folded")
        self.assertRegex(max(holders, key=holders.get), r"^program-culprits;.*;main;.*;sleeper;hold;\[mutex\]$")
        self.assertRegex(max(waiters, key=waiters.get), r";victim;\[mutex\]$")
        self.assertAlmostEqual(sum(waiters.values()) / 1e6, float(rows("out/profile.csv")[0]["lost_seconds"]), places=3)

    def test_pprof_reads_the_profile(self):
        self.need(shutil.which("go"), "golang-go")
        self.report()
        top = self.call("go", "tool", "pprof", "-top", "-lines", "-unit=ms", "out/profile.pb.gz", env={"HOME": str(Path.cwd())})
        self.assertIn("Type: delay", top.stdout)
        self.assertEqual(top.stderr, "")
        milliseconds = float(re.search(r"^ *([0-9.]+)ms +100%.* victim culprits.c:\d+", top.stdout, re.M)[1])
        self.assertAlmostEqual(milliseconds / 1e3, float(rows("out/profile.csv")[0]["lost_seconds"]), places=3)

    def test_a_damaged_or_newer_file_is_refused(self):
        family = self.stored["families"][0]
        for change, phrase in ((dict(format=2), "newer lockbench"), (dict(families=[]), "'families'"),
                               (dict(frames=[]), "'site'"), (dict(modules=[]), "'module'"), (dict(seconds="1"), "'seconds'"),
                               (dict(periods=[]), "'losses'"), (dict(families=[family | dict(kind="x")]), "'kind'")):
            self.assertIn(phrase, self.report(self.stored | change, status=2).stderr)
        Path("out/profile.json").write_text("{")
        self.refused(["report", "out"], "profile.json:1")

    def test_a_profile_does_not_mix_with_trials(self):
        trials = SOURCE / "tests/data/format1.csv"
        self.refused(["report", "out", trials], "reported alone")
        self.refused(["report", "out", "--margin", "5%"], "--margin does not apply")
        self.refused(["compare", trials, "out"], "'out' is a profile")
        self.refused(["compare", "out", "out", "--fail-below", "5%"], "--fail-below needs")
        shutil.copy(trials, "profile.csv")
        self.assertIn("0 faster, 0 slower", self.lockbench("compare", "profile.csv", trials).stdout)

    def test_an_earlier_release_s_folder_opens_and_loses_nothing(self):
        shutil.copytree(EARLIER, "earlier")
        for _ in range(2):
            printed = self.lockbench("report", "earlier").stdout
            self.assertIn("kccachetest wicked -th 2 100000 ran for 334 ms, and used 464 ms", printed)
            self.assertIn("earlier release", printed)
            self.assertEqual(Path("earlier/earlier.html").read_bytes(), (EARLIER / "index.html").read_bytes())
            self.assertEqual(rows("earlier/profile.csv"), rows(EARLIER / "profile.csv"))
        self.lockbench("report", "earlier", "--out", "again")
        for old, new in zip(rows(EARLIER / "profile.csv"), rows("again/profile.csv"), strict=True):
            self.assertAlmostEqual(float(new.pop("lost_pct")), float(old.pop("lost_pct")), places=2)
            self.assertEqual(old, {column: new[column] for column in old})
        self.assertRegex(self.lockbench("compare", "earlier", "out").stdout, r"455 ms +- .* rwlock, gone")

    def test_compare_shows_what_a_fix_removed(self):
        self.need(SQLITE.exists() and not SANITIZER, "libsqlite3-dev, and use no sanitizer")
        self.need(HAS_NAMES, "libdw-dev")
        before = max(self.profile(SQLITE, 2, 20000, out="before"), key=lambda row: int(row["writes"]))
        self.profile(SQLITE, 2, 20000, "fixed", out="after")
        self.assertRegex(before["site"], "^sqlite3(Malloc|Realloc|_free)")
        self.assertRegex(self.lockbench("compare", "before", "after").stdout, r" [0-9.]+[kM] +(-|\d+) +mutex.*\n +sqlite3(Malloc|Realloc|_free)")

    def test_the_page_works_offline_and_names_stay_text(self):
        self.need(CHROMIUM and not SANITIZER, "chromium, and use no sanitizer")
        family = self.stored["families"][0]
        self.stored["families"] += [family | dict(lost_seconds=0, users=[], losses=[], process=HOSTILE)] * 30
        for name in (name for frame in self.stored["frames"] for name in frame["names"] if name["function"] == "sleeper"):
            name["function"] = HOSTILE + ";"
        self.report()
        self.assertEqual(len({stack.count(";") for stack in folded("out/holders.folded")}), 1)
        browser = Browser(Path("browser").resolve())
        self.addCleanup(browser.close)
        url = Path(shutil.copy("out/index.html", "sent.html")).resolve().as_uri()
        box = "[...document.querySelectorAll('.flames button')].find(box => box.textContent == 'computer')"
        share = f"{box}.offsetWidth / document.querySelector('.flames').offsetWidth"
        for width in 1280, 375:
            browser.open(url, width)
            self.assertLessEqual(browser.evaluate("document.documentElement.scrollWidth"), width)
            self.assertIn(HOSTILE, browser.evaluate("document.querySelector('#opening').textContent"))
            self.assertEqual(browser.evaluate("['#results', '#rest:not([open]) table'].map(table => "
                                              "document.querySelector(table).tBodies[0].rows.length)"), [3, 28])
            self.assertGreater(browser.evaluate("document.querySelector('#timeline .lock0').offsetHeight"), 50)
            for expected in 0.25, 1, 0.25:
                self.assertAlmostEqual(browser.evaluate(share), expected, delta=0.02)
                browser.evaluate(f"{box}.click()")
            self.assertEqual(browser.seen("Runtime.exceptionThrown", "Log.entryAdded"), [])
            asked = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
            self.assertEqual([address for address in asked if not address.startswith("data:")], [url])


main()
