"""The verdicts, prices and advice that are drawn from trials."""
import collections
import json
import re
import statistics
from pathlib import Path

from common import FIXTURE, Case, invented, main, rows, write_rows

RACE = dict(workload="program", pin="none", cpus="", command="./program")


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

    def test_the_worked_example_of_the_method(self):
        ratios = [0.88, 0.91, 0.90, 0.40, 0.93, 0.89, 0.92, 1.60, 0.90, 0.87, 0.91]
        table = invented({"pthread": 1e6, "mine": 1e6})
        for row in table:
            row["ops_per_sec"] = 1e6 * (ratios[row["round"] - 1] if row["lock"] == "mine" else 1)
        for margin, verdict in ("5%", "slower"), ("15%", "tie"):
            cells = self.judged(table, "--margin", margin)
            self.assertEqual((cells["pthread"]["verdict"], cells["mine"]["verdict"]), ("winner", verdict))
            self.assertAlmostEqual(float(cells["mine"]["behind_pct"]), 12.3337, 3)  # by SciPy's t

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
        self.assertRegex(self.said, r"Read-mostly.*: greedy\n.*price: at its worst in this run, falls to (9|10)\S*% of the best "
                                    r"\(counter, 8 threads, 90% reads\), collapses .*, starves writers \(counter, 3 readers")
        self.assertRegex(self.said, r"More threads than CPUs: pthread\n.*\n.*\n.*greedy: collapses when oversubscribed\n")
        self.assertRegex(self.said, r"Dedicated readers and writers: pthread\n.*\n.*greedy: starves writers, burns CPU\n")

    def test_the_baseline_is_priced_like_any_lock(self):
        self.judged(invented({"pthread": 1e7, "mutex": 5e6}) + invented({"pthread": 1e5, "mutex": 5e4}, threads=(8,)))
        self.assertRegex(self.said, r"More threads than CPUs: pthread\n.*price: collapses when oversubscribed")

    def test_a_tie_needs_evidence_of_nearness(self):
        table = invented({"pthread": 1e6, "wild": 1e6})
        for row in table[1::2]:
            row["ops_per_sec"] *= 2 if row["round"] % 2 else 0.5
        cells = self.judged(table)
        self.assertEqual({cell["verdict"] for cell in cells.values()}, {"undecided"})
        self.assertRegex(self.said, r"Read-mostly.*: pthread\n *undecided, at most \d+% behind the best.*\n *or: wild")
        self.assertEqual({cell["verdict"] for cell in self.judged(table, "--margin", "90%").values()}, {"tie"})

    def test_among_ties_the_lower_price_comes_first_and_then_the_baseline(self):
        def exact(lock, speed, **columns):
            return invented({lock: speed}, **columns)  # the same seed gives the same noise
        cells = self.judged(exact("pthread", 0.98e6) + exact("mutex", 0.99e6) + exact("best", 1e6))
        self.assertEqual([cell["verdict"] for cell in cells.values()], ["winner", "tie", "tie"])
        self.assertAlmostEqual(float(cells["pthread"]["behind_pct"]), 2, places=2)
        self.assertRegex(self.said, r"Read-mostly.*: pthread\n *tie, at most 2\.[01]% behind.*\n *or: best \(winner\), mutex")
        self.judged(exact("pthread", 0.98e6, fairness=0.5) + exact("mutex", 0.99e6) + exact("best", 1e6, fairness=0.5))
        self.assertRegex(self.said, r"Read-mostly.*: mutex\n")
        self.assertEqual(self.judged(exact("pthread", 0.98e6) + exact("best", 1e6), "--margin", "1%")["pthread"]["verdict"], "slower")

    def test_a_change_is_advised_only_for_a_gain_that_is_shown(self):
        ratios = [1.04, 0.95, 1.08, 1.05, 0.93, 1.09, 1.04, 0.99, 1.06, 1.02, 1.07]
        for factor, rounds, is_changed in (1, 11, False), (1.3, 11, True), (1.3, 5, False):
            for own, columns in ("pthread", {}), ("native", RACE):
                table = invented({own: 1e6, "other": 1e6}, rounds=rounds, **columns)
                for row in table:
                    row["ops_per_sec"] = 1e6 * (factor * ratios[row["round"] - 1] if row["lock"] == "other" else 1)
                cells = self.judged(table)
                self.assertRegex(self.said, rf"\n  [A-Z].*: {'other' if is_changed else own}\n")
                self.assertEqual(("keep what you have" in self.said, "lockbench exec" in self.said),
                                 (not is_changed, is_changed and own == "native"))
                if factor == 1:
                    most = float(re.search(r"the data allow at most (.*)x", self.said)[1])
                    self.assertAlmostEqual(most, 1 / (1 - float(cells[own]["behind_pct"]) / 100) + 0.005, delta=0.0051)

    def test_a_rival_that_always_loses_is_dropped_however_wildly(self):
        for reads, twins in ((90,), 0), ((90, 99), 4):
            table = invented({"wild": 2e5, "steady": 1e6} | {f"twin{n}": 1e6 for n in range(twins)}, reads=reads, rounds=10)
            for row in table:
                row["ops_per_sec"] *= (row["lock"], row["read_pct"]) != ("wild", 90) or row["round"] % 3 > 0
            self.judged(table, "--brief")
            self.assertRegex(self.said, r"Read-mostly.*: (steady|twin.)\n *(clear winner|tie)")
            self.assertNotIn("wild (undecided", self.said)

    def test_the_lock_for_an_unknown_load_is_not_one_that_collapses(self):
        self.judged(invented({"pthread": 1e6, "even": 4e6, "sprinter": 3e7}, reads=(0, 50, 90, 95, 99, 100))
                    + invented({"pthread": 1e6, "even": 4e6, "sprinter": 4e4}, threads=(8,)))
        self.assertRegex(self.said, r"Read-mostly.*: sprinter\n.*falls to 1\S*% of the best \(counter, 8 threads")
        self.assertRegex(self.said, r"If the load is unknown, use even\. Its worst case: 1[34]% of the speed of sprinter")

    def test_a_race_keeps_its_ratios_beside_loops(self):
        cells = self.judged(invented({"pthread": 1e6, "fast": 3e6}, command="") + invented({"native": 10, "mine": 20}, **RACE))
        self.assertEqual([(cells[lock]["baseline"], round(float(cells[lock]["ratio"]))) for lock in ("fast", "mine")],
                         [("pthread", 3), ("native", 2)])
        self.assertRegex(self.said, r"This program: mine\n.*against native: 2")

    def test_a_report_takes_the_runs_own_margin(self):
        Path("machine.json").write_text(json.dumps({"settings": {"margin": "20%"}}))
        table = invented({"pthread": 0.9e6, "best": 1e6})
        self.assertEqual(self.judged(table)["pthread"]["verdict"], "tie")
        self.assertEqual(self.judged(table, "--margin", "5")["pthread"]["verdict"], "slower")

    def test_one_spoilt_round_defeats_nothing_and_medians_do_not_pick_the_leader(self):
        table = invented({"pthread": 1e6, "better": 1.3e6} | {f"slow{n}": 5e5 for n in range(10)})
        for row in table:
            row["ops_per_sec"] *= (2 if row["round"] > 5 else 1) * (0.01 if (row["lock"], row["round"]) == ("better", 6) else 1)
        cells = self.judged(table)
        self.assertLess(float(cells["better"]["ops_per_sec"]), float(cells["pthread"]["ops_per_sec"]))
        self.assertEqual([(lock, cell["verdict"]) for lock, cell in cells.items()][:2], [("better", "winner"), ("pthread", "slower")])

    def test_spoilt_trials_give_no_evidence_while_enough_others_remain(self):
        for mark, spoilt_rounds, verdict in (1, 3, "tie"), (0, 3, "undecided"), (1, 6, "undecided"):
            table = invented({"pthread": 1e6, "twin": 1e6}, spoilt=0)
            for row in table[1:2 * spoilt_rounds:2]:
                row |= {"spoilt": mark, "ops_per_sec": 5e5}
            self.assertEqual(self.judged(table)["twin"]["verdict"], verdict)

    def test_a_real_run_on_a_noisy_host(self):
        table = []
        for line in FIXTURE.with_name("noisy-host.txt").read_text().splitlines()[2:]:
            scenario, lock, *rates = line.split()
            table += [row | {"ops_per_sec": rate} for row, rate in zip(invented({lock: 1}, reads=(scenario,)), rates)]
        self.judged(table)
        summary, best = rows("summed/summary.csv"), collections.Counter()
        for row in summary:
            best[row["read_pct"]] = max(best[row["read_pct"]], float(row["ops_per_sec"]))
        far = [row["verdict"] for row in summary if float(row["ops_per_sec"]) < best[row["read_pct"]] / 2]
        self.assertEqual((len(far), far.count("tie")), (170, 0))
        self.assertGreaterEqual(far.count("slower"), 155)

    def test_one_warning_tells_of_noise_however_many_runs_had_it(self):
        for n in range(3):
            Path(f"runs/{n}").mkdir(parents=True)
            write_rows(f"runs/{n}/trials.csv", invented({"a": 1e6}, reads=(n,), disturbed_pct=20))
            noise = dict(capacity_seconds=10, other_seconds=2 + n, steal_seconds=2 + n)
            Path(f"runs/{n}/machine.json").write_text(json.dumps({"host": "here", "noise": noise}))
        self.assertEqual(re.findall(r"(\w+) was busy.* (\d+)%", self.summarise("runs")[1]), [("host", "30")])
        self.judged(invented({"a": 1e6}, threads=(1,), cpu_seconds=0.4, voluntary_switches=0))
        self.assertIn("The machine or its host was busy: 20% of the CPU time on the machine 'here'", self.said)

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


class Rounds(Case):
    """Files from several runs."""

    def merged(self, *tables):
        for n, table in enumerate(tables):
            write_rows(f"{n}.csv", table)
        summary, self.said = self.summarise(*(f"{n}.csv" for n in range(len(tables))))
        return summary

    def test_a_lock_that_only_the_later_run_has_is_advised(self):
        self.merged(invented({"pthread": 1e6, "mutex": 2e6}),
                    invented({"pthread": 1e6, "mutex": 2e6, "fast": 9e6}, reads=(90, 99), seed=2))
        self.assertRegex(self.said, r"Read-mostly.*: fast\n *clear winner")

    def test_a_lock_that_leads_but_is_missing_somewhere_is_warned_of(self):
        self.merged(invented({"pthread": 1e6, "mutex": 2e6}, reads=(90, 99)), invented({"pthread": 1e6, "fast": 9e6}, seed=2))
        self.assertRegex(self.said, r"Read-mostly.*: mutex\n.*of those measured throughout")
        self.assertRegex(self.said, r"warning: .* leaves out fast")

    def test_a_thin_scenario_takes_no_evidence_from_the_others(self):
        speeds = {"pthread": 1e6, "fast": 9e6}
        self.merged(invented(speeds), invented(speeds, reads=(95,), rounds=1, seed=2))
        self.assertRegex(self.said, r"Read-mostly.*: fast\n *clear winner(.*\n)*.*left out: 1 scenario")

    def test_scenarios_pool_across_runs_and_share_the_luck_of_a_round(self):
        def width(seeds):
            tables = [invented({"pthread": 1e6, "fast": 2e6}, reads=(90 + n,)) for n in range(len(seeds))]
            self.merged(*[[row | {"run": run} for row in table] for table, run in zip(tables, seeds)])
            low, high = re.search(r"clear winner.*\((.*)x to (.*)x\); price", self.said).groups()
            return float(high) - float(low)
        self.assertGreater(width("aaaaaaaaa"), 2 * width("abcdefghi"))

    def test_joined_files_give_the_same_answer_as_separate_ones(self):
        for runs in ({}, {}), ({"run": "r1"}, {"run": "r2"}):
            tables = [invented({"pthread": 1e6, "mutex": 5e5}, **runs[0]), invented({"mine": 1.6e6, "pthread": 2e6}, **runs[1])]
            expected = self.merged(*tables)
            self.assertAlmostEqual(statistics.mean(float(row["ratio"]) for row in expected if row["lock"] == "mine"), 0.8, delta=0.02)
            Path("joined.csv").write_bytes(Path("0.csv").read_bytes() + Path("1.csv").read_bytes())
            self.assertEqual(self.summarise("joined.csv")[0], expected)
            self.assertEqual(self.merged(tables[0] + tables[1]), expected)
            self.assertEqual("split into runs by their order" in self.said, not runs[0])
        self.assertEqual(self.merged(sorted(tables[0] + tables[1], key=lambda row: row["ops_per_sec"])), expected)


main()
