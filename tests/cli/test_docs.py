"""The docs have no dead link, and leave nothing out."""
import re

from common import PAGES, QUICK, SOURCE, Case, main, rows


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Docs(Case):
    def test_the_links_lead_somewhere_and_every_lock_is_described(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                linked = page.parent / (target or page.name)
                self.assertTrue(linked.exists() and (not anchor or anchor in anchors(linked)), f"{page}: {target}#{anchor}")
        for line in self.lockbench("list").stdout.splitlines():
            name, kind = line.split()[:2]
            self.assertIn(f"| `{name}`", (SOURCE / f"docs/{kind}s.md").read_text())

    def test_every_column_is_described(self):
        self.lockbench("run", *QUICK, "--locks", "mutex", "--threads", "1", "--reads", "0", "--out", "out")
        described = (SOURCE / "docs/files.md").read_text()
        for column in rows("out/trials.csv")[0] | rows("out/summary.csv")[0]:
            self.assertIn(f"`{re.sub(r'^write_(?=.*_ns)', 'read_', column)}`", described)


main()
