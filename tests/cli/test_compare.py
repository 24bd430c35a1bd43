"""`compare`, and its gate."""
import json
from pathlib import Path

from common import Case, invented, main, write_rows


class Compare(Case):
    def compare(self, new, *options, status=0):
        for name, table, kernel in ("old", invented({"a": 1e6, "b": 1e6}), "6.1"), ("new", new, "6.8"):
            Path(name).mkdir(exist_ok=True)
            write_rows(f"{name}/trials.csv", table)
            Path(name, "machine.json").write_text(json.dumps({"kernel": kernel}))
        self.done = self.lockbench("compare", "old", "new", *options, status=status)
        return self.done.stdout

    def test_changes_and_the_gate(self):
        new = invented({"a": 1e6, "b": 0.8e6}, seed=2, host="there", label="patched")
        said = self.compare(new)
        self.assertRegex(said, r"  a .*within noise\n  b .* -(19|20)\.\d% .* to .*slower\n")
        self.assertIn("differ in kernel: '6.1' before, '6.8' now", said)
        self.assertIn("REGRESSION", self.compare(new, "--fail-below", "10%", status=1))
        self.compare(new, "--fail-below", "25%")
        self.assertIn("faster", self.compare(invented({"a": 2e6, "b": 2e6}), "--fail-below", "0%"))

    def test_the_gate_does_not_pass_for_lack_of_data(self):
        self.compare(invented({"a": 0.5e6, "b": 1e6}, rounds=1), "--fail-below", "10%", status=1)
        self.compare(invented({"a": 1e6, "b": 1e6}, status="hang", ops_per_sec=""), "--fail-below", "10%", status=1)
        self.compare(invented({"other": 1e6}), status=2)

    def test_the_gate_fails_on_what_it_could_not_compare_unless_that_is_allowed(self):
        both = invented({"a": 1e6, "b": 1e6})
        for new, phrase in [
            (invented({"a": 1e6}), "only in the old run: b, in counter, 2 threads, 90% reads"),
            (invented({"a": 1e6}) + invented({"b": 1}, status="skipped", ops_per_sec=""), "only in the old run: b"),
            (both + invented({"a": 1e6}, reads=(0,)), "only in the new run: a, in counter, 2 threads, 0% reads"),
            (invented({"a": 1e6}) + invented({"b": 1e5}, host="other"), "only in the new run: b, in other"),
        ]:
            with self.subTest(phrase):
                self.compare(new, "--fail-below", "10%", status=1)
                self.assertIn(phrase, self.done.stderr)
                self.compare(new, "--fail-below", "10%", "--allow-missing")
                self.compare(new)
                self.assertIn(phrase, self.done.stderr)


main()
