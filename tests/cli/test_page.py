"""The page, alone in a folder, in headless Chromium."""
import shutil
from pathlib import Path

from browser import CHROMIUM, Browser
from common import HOSTILE, SANITIZER, Case, invented, main, write_rows

COLUMN = "Array.from(document.querySelectorAll('#results tbody tr'), row => row.cells[{}].textContent.trim())"
INKED = """(async () => {
  const image = document.querySelector('#%s img:not([hidden])');
  const [width, height] = ['width', 'height'].map(name => Number(image.getAttribute(name)));
  await image.decode();
  const paper = Object.assign(document.createElement('canvas'), {width, height}).getContext('2d', {willReadFrequently: true});
  paper.drawImage(image, 0, 0, width, height);
  const inked = {};
  for (const [x, y, , , lock] of JSON.parse(image.dataset.parts).spots) {
    const name = JSON.parse(document.getElementById('gallery').dataset.locks)[lock];
    inked[name] = inked[name] || paper.getImageData(x - 4, y - 4, 9, 9).data.some(value => value < 200);
  }
  return inked;
})()"""


class Page(Case):
    def setUp(self):
        super().setUp()
        self.browser = Browser(Path("profile").resolve())
        self.addCleanup(self.browser.close)

    def complaints(self):
        return self.browser.seen("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")

    def test_the_page_works_offline_at_both_widths(self):
        speeds = {"pthread": 9e5, "fast": 2e7, "mutex": 3e6}
        write_rows("t.csv", invented(speeds, reads=(0, 99), label=HOSTILE)
                   + invented({"stuck": 1}, reads=(0,), label=HOSTILE, status="hang", ops_per_sec=""))
        self.lockbench("report", "t.csv", "--out", "out")
        url = Path(shutil.copy("out/index.html", "sent.html")).resolve().as_uri()
        for width in 1280, 375:
            self.browser.open(url, width)
            evaluate = self.browser.evaluate
            self.assertEqual(evaluate("Array.from(document.images).filter(image => image.naturalWidth > 0).length"),
                             len(list(Path("out").glob("*.svg"))))
            self.assertLessEqual(evaluate("document.documentElement.scrollWidth"), width)
            self.assertIn(HOSTILE, evaluate("document.body.innerText"))
            self.assertEqual(evaluate("document.querySelector('.choice').textContent"), "fast")
            for order in ["pthread", "mutex", "fast"], ["fast", "mutex", "pthread"]:
                evaluate("document.querySelectorAll('#results th button')[2].click()")
                self.assertEqual(evaluate(COLUMN.format(1))[::2], order + ["stuck"])
            self.assertEqual(self.complaints(), [])
            asked = [event["request"]["url"] for event in self.browser.seen("Network.requestWillBeSent")]
            self.assertEqual([address for address in asked if not address.startswith("data:")], [url])

    def open_a_large_report(self, width=1280):
        speeds = {f"lock-{n}": 1e6 * (n + 2) for n in range(9)} | {"pthread": 1e6, "mutex": 5e5, "terekhov": 4e5}
        table = invented(speeds, threads=(2, 8), reads=(0, 50, 99)) + invented(speeds, reads=(0, 99), hold_ns=100)
        write_rows("t.csv", table + invented(speeds, threads=(4,), reads=("",), readers=3, writers=1))
        self.lockbench("report", "t.csv", "--out", "out")
        self.browser.open(Path("out/index.html").resolve().as_uri(), width)

    def visible(self):
        return self.browser.evaluate("Array.from(document.querySelectorAll('figure')).filter(f => f.checkVisibility()).map(f => f.id)")

    def inked(self, figure):
        """For each lock that a figure has marks for: whether the picture has colour at those marks."""
        return self.browser.evaluate(INKED % figure)

    def switch(self, lock):
        self.browser.evaluate(f"Array.from(document.querySelectorAll('#locks label')).find(l => l.innerText.trim() == '{lock}').click()")

    def test_the_answer_comes_first_and_the_rest_is_behind_menus(self):
        self.open_a_large_report()
        evaluate = self.browser.evaluate
        self.assertRegex(evaluate("document.querySelector('h1 + #opening').innerText"),
                         r"^If your load is unknown, use lock-8\. It runs at (9|10)\.\d+x .*the speed of pthread, on average\.\s+"
                         r"Its worst case: .*\s+Its price: none seen\.\s+How sure: clear winner.*\s+No other lock is clearly better")
        opening = ["heatmap-1", "classics-reads-1", "classics-threads-1"]
        self.assertEqual(self.visible(), opening + ["throughput-reads-1", "throughput-hold-1", "throughput-hold-2"])
        self.assertLess(evaluate("document.documentElement.scrollHeight"), 2500)
        for menu, value in ("threads", "8 threads"), ("measure", "Fairness"):
            evaluate(f"{{const m = document.querySelector('[name={menu}]'); m.value = '{value}'; m.dispatchEvent(new Event('change'))}}")
        self.assertRegex(evaluate(f"document.querySelector('#{self.visible()[3]} img').alt"), "^Fairness.*counter, 8 threads")
        self.assertEqual(self.complaints(), [])

    def test_any_lock_can_be_shown_or_hidden_in_every_figure(self):
        self.open_a_large_report()
        figures = "heatmap-1", "classics-reads-1", "throughput-reads-1", "roles-1"
        self.assertNotIn("lock-8", self.inked("classics-reads-1"))
        self.assertNotIn("terekhov", self.inked("throughput-reads-1"))
        for wanted in True, False:
            self.switch("lock-8")
            self.switch("terekhov")
            for figure in figures:
                inked = self.inked(figure)
                self.assertEqual([inked.get(lock, False) for lock in ("lock-8", "terekhov")], [wanted] * 2, figure)
                self.assertTrue(inked.get("mutex") or inked["lock-4"], figure)
        self.assertEqual(self.complaints(), [])

    def test_a_mark_gives_its_value_to_pointer_and_keyboard(self):
        for width in 1280, 375:
            self.open_a_large_report(width)
            evaluate = self.browser.evaluate
            evaluate("document.querySelector('#classics-reads-1 .frame').focus()")
            for _ in range(2):
                self.browser.press("ArrowRight", 39)
            text = evaluate("tip.textContent")
            self.assertRegex(text, r"^mutex, 50% reads: [45]\d\dk ops/s \(95% interval: [45]\d\dk to 5\d\dk\)$")
            x, y = evaluate("{const r = ring.getBoundingClientRect(); [r.left + r.width / 2, r.top + r.height / 2]}")
            self.assertLessEqual(evaluate("document.documentElement.scrollWidth"), width)
            self.browser.press("Escape", 27)
            self.assertEqual(evaluate("tip.textContent"), "")
            self.browser.send("Input.dispatchMouseEvent", type="mouseMoved", x=x + 2, y=y - 2)
            self.assertEqual(evaluate("tip.textContent"), text)

    def test_without_scripts_every_figure_is_in_a_fold(self):
        self.browser.send("Emulation.setScriptExecutionDisabled", value=True)
        self.open_a_large_report()
        self.assertEqual(self.visible(), ["heatmap-1", "classics-reads-1", "classics-threads-1"])
        self.browser.evaluate("for (const fold of document.querySelectorAll('details')) fold.open = true")
        self.assertEqual(sorted(self.visible()), sorted(f.stem for f in Path("out").glob("*.svg") if not f.stem.startswith("all-")))

    def test_an_error_would_be_noticed(self):
        Path("bad.html").write_text("<script>missing()</script>")
        self.browser.open(Path("bad.html").resolve().as_uri(), 800)
        self.assertTrue(self.complaints())


main(CHROMIUM and shutil.which("gnuplot") and not SANITIZER, "needs chromium and gnuplot, and no sanitizer")
