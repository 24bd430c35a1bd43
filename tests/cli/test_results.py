"""Reading trials.csv back, the statistics drawn from it, and `compare`."""
import csv
import io
import json
import re
from pathlib import Path

from common import FIXTURE, Case, invented, main, rows, write_rows

TEXT = FIXTURE.read_text(encoding="utf-8")
TABLE = list(csv.reader(io.StringIO(TEXT)))


def saved(table, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(table)
    return text.getvalue()


def numbers(respell, column=None):
    return [[respell(cell) if re.fullmatch(r"[\d.]+", cell) and column in (None, name) else cell
             for name, cell in zip(TABLE[0], row)] for row in TABLE]


class Reading(Case):
    def test_format_1_gives_the_answer_that_it_always_has(self):
        expected = rows(FIXTURE.with_name("format1-summary.csv"))
        summary = self.summarise(FIXTURE)[0]
        self.assertEqual([{key: row[key] for key in expected[0]} for row in summary], expected)

    def test_what_spreadsheets_do_changes_nothing(self):
        commas = numbers(lambda cell: cell.replace(".", ","))
        variants = {
            "bom": TEXT.encode("utf-8-sig"), "utf-16": saved(TABLE, delimiter="\t").encode("utf-16"),
            "utf-16 bare": TEXT.encode("utf-16-be"), "cr": TEXT.replace("\n", "\r"),
            "quoted": saved(TABLE, quoting=csv.QUOTE_ALL), "semicolons": "sep=;\n" + saved(commas, delimiter=";"),
            "quoted commas": saved(commas), "reordered": saved([row[::-1] for row in TABLE]),
            "extra": saved([[""] + TABLE[0] + ["mine"]] + [[n] + row + ["x"] for n, row in enumerate(TABLE[1:])]),
            "re-cased": saved([[name.upper() for name in TABLE[0]]] + TABLE[1:]),
            "title, blanks": "My run,,\n\n" + TEXT.replace("\n", "\n,,,\n\n"),
            "sorted": saved(TABLE[:1] + sorted(TABLE[1:], reverse=True)), "no newline": TEXT.rstrip("\n"),
            "floats": saved(numbers(lambda cell: str(float(cell)))),
            "exponents": saved(numbers(lambda cell: f"{float(cell):.1E}", "ops_per_sec")),
            "thousands": saved(numbers(lambda cell: f"{int(cell):,}", "reads")),
            "joined": saved(TABLE[:9]) + saved(TABLE[:1] + TABLE[9:]),
        }
        expected = self.summarise(FIXTURE)[0]
        for name, content in variants.items():
            with self.subTest(name):
                Path("v.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
                self.assertEqual(self.summarise("v.csv")[0], expected)

    def test_what_cannot_be_read_is_refused_with_file_line_and_cause(self):
        def changed(**cells):
            return saved(TABLE[:2] + [[cells.get(name, cell) for name, cell in zip(TABLE[0], TABLE[2])]] + TABLE[3:])
        ambiguous = saved([invented({"a": 1})[0].keys(),
                           invented({"a": 1}, seconds="", fairness="", cpu_seconds="", ops_per_sec="1.234")[0].values()],
                          delimiter=";")
        for content, phrase in [
            (changed(format="2"), "3: format 2 is newer"), (changed(ops_per_sec="fast"), "3: ops_per_sec 'fast'"),
            (changed(ops_per_sec="-5"), "3: ops_per_sec"), (changed(ops_per_sec=""), "3: the status is ok"),
            (changed(seconds="0,05"), "3: seconds '0,05' has another decimal mark"),
            (changed(status="fine"), "3: status 'fine'"), (changed(threads="1.5"), "3: threads"),
            (changed(read_pct="150"), "3: needs either"), (ambiguous, "2: ops_per_sec '1.234' is ambiguous"),
            (saved(TABLE[:2] + [TABLE[2][:20]] + TABLE[3:]), "3: 20 fields"),
            (TEXT.replace(",threads,", ",lock,", 1), "1: two columns"),
            (TEXT.replace(",threads,", ",x,", 1), "1: the header has no column threads"),
            (TEXT.encode().replace("é".encode(), b"\x81"), "2: not valid UTF-8 or Windows-1252"),
            (changed(label="\1").replace("\1", "\0"), "3: byte 0x00"), ("", "1: not a trials.csv"),
            (TEXT + '1,"open', f"{len(TABLE) + 1}: a quote"),
        ]:
            with self.subTest(phrase):
                Path("v.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
                self.refused(["report", "v.csv", "--out", "out"], f"v.csv:{phrase}")

    def test_excels_plain_csv_is_read_with_a_warning_that_names_the_guess(self):
        expected = self.summarise(FIXTURE)[0]
        for content in TEXT.encode("cp1252"), saved(TABLE[:9]).encode() + saved(TABLE[:1] + TABLE[9:]).encode("cp1252"):
            Path("v.csv").write_bytes(content)
            summary, said = self.summarise("v.csv")
            self.assertEqual(summary, expected)
            self.assertRegex(said, r"v.csv:(2|11): byte 0xe9 .*Windows-1252")

    def test_a_torn_last_row_and_a_file_given_twice_are_warned_of(self):
        Path("torn.csv").write_text(TEXT + "1,host,lab")
        expected = self.summarise(FIXTURE)[0]
        for inputs, phrase in (["torn.csv"], "torn"), ([FIXTURE, FIXTURE], "counted once"):
            summary, said = self.summarise(*inputs)
            self.assertEqual(summary, expected)
            self.assertIn(phrase, said)


class Verdicts(Case):
    def judged(self, table, *options):
        write_rows("t.csv", table)
        summary, self.said = self.summarise("t.csv", *options)
        return {row["lock"]: row for row in summary}

    def test_winner_tie_and_too_few_rounds(self):
        field = {"pthread": 1e6, "fast": 3e6, "none": 9e6, "seqlock": 8e6}
        cells = self.judged(invented(field))
        self.assertEqual([cells[lock]["verdict"] for lock in field], ["slower", "winner", "unranked", "unranked"])
        self.assertTrue(2.85 < float(cells["fast"]["ratio_low"]) < float(cells["fast"]["ratio_high"]) < 3.15)
        self.assertIn("not drop-in", self.said)
        cells = self.judged(invented(field | {"twin": 3e6}), "--baseline", "twin")
        self.assertEqual((cells["fast"]["verdict"], cells["twin"]["verdict"], cells["twin"]["ratio"]), ("tie", "tie", "1"))
        self.assertEqual(self.judged(invented(field, rounds=3))["fast"]["ops_per_sec_low"], "")
        self.assertIn("too few rounds", self.said)

    def test_pairing_by_round_sees_through_drift(self):
        table = invented({"pthread": 1e6, "better": 1.1e6})
        for row in table:
            row["ops_per_sec"] *= 1 + 9 * (row["round"] % 2)
            row["core_to_core_ns"] *= 1 + 3 * (row["round"] % 2)
        self.assertEqual(self.judged(table)["better"]["verdict"], "winner")
        self.assertIn("shifted between 50 and 200 ns", self.said)

    def test_one_violation_anywhere_rules_a_lock_out(self):
        table = invented({"pthread": 1e6, "mutex": 2e6, "cheat": 9e6}, reads=(0, 100))
        table[2] |= {"status": "violation", "ops_per_sec": ""}
        self.judged(table)
        cheats = [(row["ops_per_sec"] != "", row["verdict"]) for row in rows("summed/summary.csv") if row["lock"] == "cheat"]
        self.assertEqual(cheats, [(False, "unranked"), (True, "unranked")])
        self.assertRegex(self.said, r"Read-mostly.*: mutex")

    def test_the_answer_states_the_price(self):
        roles = dict(threads=(4,), reads=("",), readers=3, writers=1, hold_ns=20000)
        self.judged(invented({"pthread": 1e6, "greedy": 5e6}, cpu_seconds=0.1)
                    + invented({"pthread": 1e6}, threads=(8,), cpu_seconds=0.1)
                    + invented({"greedy": 1e5}, threads=(8,), cpu_seconds=2)
                    + invented({"pthread": 1e5}, **roles)
                    + invented({"greedy": 1.2e5}, writes=0, cpu_seconds=2, **roles))
        self.assertRegex(self.said, r"Read-mostly.*: greedy\n.*starves writers")
        self.assertRegex(self.said, r"collapses when oversubscribed, starves writers, burns CPU")
        self.assertRegex(self.said, r"Dedicated readers and writers: pthread")

    def test_a_paced_writer_is_held_against_its_schedule(self):
        feed = dict(threads=(4,), reads=("",), readers=3, writers=1, read_max_ns="", write_max_ns="")
        # The second way is that of format 1's first release, which had no writes_due.
        for columns in dict(workload="paced", writes_due=1000), dict(workload="feed:bytes=16:rate=2000"):
            cells = self.judged(invented({"lossy": 5e6}, writes=390, **feed, **columns)
                                + invented({"deaf": 9e6}, writes=0, **feed, **columns)
                                + invented({"whole": 1e6}, writes=999, **feed, **columns))
            self.assertEqual([(cells[lock]["delivered_pct"], cells[lock]["starved"]) for lock in ("lossy", "deaf", "whole")],
                             [("39", ""), ("0", "writers"), ("100", "")])
            self.assertRegex(self.said, r"writers: lossy.*\n.*price: delivers only 39% of the packets")
        self.assertEqual(self.judged(invented({"a": 1e6}, writes=0, workload="feed:rate=1", **feed))["a"]["starved"], "")

    def test_counts_alone_can_show_starvation(self):
        roles = dict(threads=(4,), reads=("",), readers=3, writers=1, read_max_ns="", write_max_ns="")
        cells = self.judged(invented({"a": 1e6}, writes=2, **roles) + invented({"b": 1e6}, writes=2000, **roles))
        self.assertEqual((cells["a"]["starved"], cells["b"]["starved"]), ("writers", ""))

    def test_overlapped_work_is_never_pooled_or_gated_with_ordered_work(self):
        for work in dict(hold_ns=100), dict(think_ns=100):
            write_rows("old.csv", invented({"a": 1e6}) + invented({"a": 5e6}, **work))
            write_rows("new.csv", invented({"a": 1e6}, seed=2, work="") + invented({"a": 5e6}, seed=2, work="ordered", **work))
            summary, said = self.summarise("old.csv", "new.csv")
            self.assertEqual([(row["work"], row["rounds"]) for row in summary],
                             [("", "22"), ("ordered", "11"), ("overlapped", "11")])
            self.assertIn("100 ns (overlapped)", said)
            self.refused(["compare", "old.csv", "new.csv", "--fail-below", "10%"], "overlapped", status=1)

    def test_hosts_stay_apart(self):
        write_rows("a.csv", invented({"pthread": 1e6}, host="a"))
        write_rows("b.csv", invented({"pthread": 5e6}, host="b"))
        summary = self.summarise("a.csv", "b.csv")[0]
        self.assertEqual([(row["host"], round(float(row["ops_per_sec"]) / 1e6)) for row in summary], [("a", 1), ("b", 5)])


class Compare(Case):
    def compare(self, new, *options, status=0):
        for name, table, kernel in ("old", invented({"a": 1e6, "b": 1e6}), "6.1"), ("new", new, "6.8"):
            Path(name).mkdir(exist_ok=True)
            write_rows(f"{name}/trials.csv", table)
            Path(name, "machine.json").write_text(json.dumps({"kernel": kernel}))
        return self.lockbench("compare", "old", "new", *options, status=status).stdout

    def test_changes_and_the_gate(self):
        new = invented({"a": 1e6, "b": 0.8e6}, seed=2, host="there", label="patched")
        said = self.compare(new)
        self.assertRegex(said, r"  a .*within noise\n  b .* -(19|20)\.\d% .* to .*slower\n")
        self.assertIn("differ in kernel: '6.1' before, '6.8' now", said)
        self.assertIn("REGRESSION", self.compare(new, "--fail-below", "10%", status=1))
        self.compare(new, "--fail-below", "25%")
        self.assertIn("faster", self.compare(invented({"a": 2e6}), "--fail-below", "0%"))

    def test_the_gate_does_not_pass_for_lack_of_data(self):
        self.compare(invented({"a": 0.5e6}, rounds=1), "--fail-below", "10%", status=1)
        self.compare(invented({"a": 1e6}, status="hang", ops_per_sec=""), "--fail-below", "10%", status=1)
        self.compare(invented({"other": 1e6}), status=2)


main()
