"""Reading trials.csv back."""
import csv
import io
import re
from pathlib import Path

from common import FIXTURE, Case, invented, main, rows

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
        # Its two ties meant only "not shown to differ".
        expected = [row | {"verdict": "undecided"} if row["verdict"] == "tie" else row for row in expected]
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


main()
