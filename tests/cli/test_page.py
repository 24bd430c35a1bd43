"""The page, alone in a folder, in headless Chromium."""
import shutil
from pathlib import Path

from browser import CHROMIUM, Browser
from common import HOSTILE, SANITIZER, Case, invented, main, write_rows

COLUMN = "Array.from(document.querySelectorAll('#results tbody tr'), row => row.cells[{}].textContent.trim())"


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

    def test_an_error_would_be_noticed(self):
        Path("bad.html").write_text("<script>missing()</script>")
        self.browser.open(Path("bad.html").resolve().as_uri(), 800)
        self.assertTrue(self.complaints())


main(CHROMIUM and shutil.which("gnuplot") and not SANITIZER, "needs chromium and gnuplot, and no sanitizer")
