"""Arguments, the plan, placement, help and completion: all that measures nothing."""
import contextlib
import os
import re
import subprocess
from pathlib import Path

from common import BUILD, CPUS, LOCKBENCH, SOURCE, Case, invented, main, parse, xml_machine, write_rows


class Usage(Case):
    def plan(self, *arguments, **options):
        return parse(self.lockbench("run", "--dry-run", *arguments, **options).stdout)

    def test_mistakes_are_named(self):
        for words, *phrases in [
            ("rnu", "did you mean 'run'"), ("run --thread 2", "'--threads'"),
            ("run --lcoks a", "'--locks'"), ("run --locks terekov", "'terekhov'"),
            ("run --locks mutex,", "unknown lock ''"), ("run --threads", "needs a value"),
            ("run --resume=1", "takes no value"), ("run -threads 2", "'--threads'"),
            ("run --threads 0", "--threads", "4096"), ("run --threads 4097", "4096"),
            ("run --threads 1-99999999999", "--threads"), ("run --threads 4-2", "--threads"),
            ("run --threads 1 2", "unexpected argument"), ("run --reads 101", "0 to 100"),
            ("run --reads nan", "--reads"), ("run --reads -1", "--reads"),
            ("run --hold 5", "--hold", "unit"), ("run --think 0.5ns", "--think"),
            ("run --duration 0", "--duration"), ("run --repeat 0", "--repeat"),
            ("run --seed x", "--seed"), ("run --pin all", "compact"), ("run --roles 0:0", "--roles"),
            ("run --roles 1:1 --threads 2", "only one"), ("run --cpus 65000", "not available"),
            ("run --cpus 0 --pin none", "only one"), ("run --shard 3/2", "--shard"),
            ("run --workload mapp", "'map'"), ("run --workload map:key=1", "'keys'"),
            ("run --workload map:keys=0", "1 to"), ("run --workload map:dist=x", "uniform or zipf"),
            ("run --workload feed", "--roles"), ("run --format gif", "svg"),
            ("run --baseline absent", "--baseline"), ("run --precision 0", "--precision"),
            ("run --margin 100%", "--margin"), ("run --budget 1s", "--settle"),
            ("run --resume", "--out"), ("run --threads 1-4096 --repeat 1000000", "million"),
            ("report", "needs"), ("compare a", "two runs"), ("check --threads 2", "unknown option"),
        ]:
            with self.subTest(words):
                self.refused(words.split(), *phrases)
        self.refused(["run", "--label", os.fsdecode(b"\xff")], "UTF-8")
        self.assertEqual(os.listdir(), [])

    def test_lists_multiply_and_repeats_collapse(self):
        plan = self.plan("--locks", "mutex,none,mutex", "--threads", "1-3,2", "--reads", "50,50.0,99.99",
                         "--hold", "0,1us,1000ns", "--workload", "counter,map:keys=9,dist=zipf",
                         "--pin", "cores,none", "--repeat", "2")
        self.assertEqual(len(plan), 2 * 3 * 2 * 2 * 2 * 2 * 2)
        self.assertEqual(len({tuple(row.values()) for row in plan}), len(plan))
        self.assertEqual({row["workload"] for row in plan}, {"counter", "map:keys=9:dist=zipf"})
        self.assertEqual([row["round"] for row in plan], sorted(row["round"] for row in plan))

    def test_the_seed_fixes_an_order_that_changes_each_round(self):
        def orders(seed):
            plan = self.plan("--locks", "textbook", "--threads", "1", "--reads", "0", "--seed", seed)
            return [tuple(row["lock"] for row in plan if row["round"] == str(n)) for n in range(1, 12)]
        self.assertEqual(orders(1), orders(1))
        self.assertEqual(len(set(orders(1) + orders(2))), 22)

    def test_shards_split_by_scenario(self):
        grid = ["--threads", "1-7", "--reads", "0", "--seed", "5", "--repeat", "2"]
        shards = [self.plan(*grid, "--shard", f"{i}/3") for i in (1, 2, 3)]
        self.assertCountEqual(sum(shards, []), self.plan(*grid))
        self.assertEqual(sum(len({row["threads"] for row in shard}) for shard in shards), 7)

    def placed(self, machine, policy, threads):
        plan = self.plan("--locks", "none", "--reads", "0", "--repeat", "1", "--pin", policy,
                         "--threads", threads, env={"HWLOC_SYNTHETIC": machine})
        return [int(cpu) for cpu in plan[0]["cpus"].split()]

    def test_placement_on_synthetic_machines(self):
        interleaved = "pack:2 core:2 pu:2(indexes=0,4,1,5,2,6,3,7)"
        for machine, policy, expected in [
            ("pack:2 core:2 pu:1", "cores", [0, 1, 2, 3, 0, 1]),
            ("pack:2 core:2 pu:1", "spread", [0, 2, 1, 3, 0]),
            ("pack:2 core:2 pu:2", "cores", [0, 2, 4, 6, 1, 3, 5, 7]),
            ("pack:2 core:2 pu:2", "compact", [0, 1, 2, 3, 4]),
            ("pack:2 core:2 pu:2", "spread", [0, 4, 2, 6, 1, 5, 3, 7]),
            ("pack:1 core:2 pu:4", "cores", [0, 4, 1, 5, 2, 6, 3, 7]),
            (interleaved, "cores", [0, 1, 2, 3, 4, 5, 6, 7]),
            (interleaved, "compact", [0, 4, 1, 5]),
            (interleaved, "spread", [0, 2, 1, 3, 4]),
        ]:
            with self.subTest(machine=machine, policy=policy):
                self.assertEqual(self.placed(machine, policy, len(expected)), expected)
        for policy in "cores", "compact", "spread":
            self.assertCountEqual(self.placed("pack:4 l3:4 core:8 pu:4", policy, 512), range(512))

    def test_an_xml_machine_with_uneven_cores_can_be_planned_for_but_not_run_on(self):
        xml_machine("m.xml", [(0, 1), (2,), (3,)])
        for env in {"HWLOC_XMLFILE": "m.xml"}, {"HWLOC_SYNTHETIC": "core:3 pu:2"}, \
                   {"HWLOC_SYNTHETIC": "core:3 pu:2", "HWLOC_THISSYSTEM": "1"}:
            self.assertIn("3 cores", self.lockbench("topology", env=env).stdout)
            self.refused(["run", "--out", "out"], "cannot be pinned", env=env)
        self.assertRegex(self.lockbench("topology", env={"HWLOC_XMLFILE": "m.xml"}).stdout, "cores +0 2 3 1\n")
        self.assertFalse(Path("out").exists())

    def test_topology_shows_the_kinds_of_cpu(self):
        xml_machine("m.xml", [(0, 1), (2,), (3,)], kinds=[(2, 3), (0, 1)])
        shown = self.lockbench("topology", env={"HWLOC_XMLFILE": "m.xml"}).stdout
        self.assertEqual(re.findall(r"^ +\d+ +\S+ +\d+ +(\d+)$", shown, re.M), ["1", "1", "0", "0"])
        self.assertIn("Kind 0: --cpus 2-3\nKind 1: --cpus 0-1\n", shown)

    def test_taskset_limits_the_cpus(self):
        done = self.call("taskset", "-c", CPUS[-1], LOCKBENCH, "run", "--dry-run", "--threads", "2")
        self.assertEqual({row["cpus"] for row in parse(done.stdout)}, {f"{CPUS[-1]} {CPUS[-1]}"})

    def test_the_man_page_and_completion_know_every_flag(self):
        page = (BUILD / "share/man/man1/lockbench.1").read_text().replace("\\-", "-")

        def complete(line):
            script = (f'source "$1"; COMP_WORDS=("$2" {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1));'
                      '_lockbench "$2"; printf "%s\\n" "${COMPREPLY[@]}"')
            return self.call("bash", "-c", script, "-", SOURCE / "harness/manual/completion.bash",
                             LOCKBENCH).stdout.split()
        commands = ["run", "profile", "race", "exec", "report", "compare", "check", "list", "topology"]
        self.assertEqual(complete("''"), ["--help", "--version"] + commands)
        for command in commands:
            flags = re.findall(r"^  (--[a-z-]+)", self.lockbench(command, "--help").stdout, re.M)
            self.assertIn("--help", flags)
            self.assertEqual(complete(f"{command} --"), flags)
            section = page.split(f".SS \\&{command} ")[1].split(".SS")[0]
            self.assertEqual(re.findall(r"^\.B \\&(--[a-z-]+)", section, re.M), flags)
        self.assertEqual(complete("run --locks mutex,terekhov-"), ["mutex,terekhov-bitmask"])
        self.assertRegex(self.lockbench("--version").stdout, r"^lockbench \d+\.\d+")

    def test_a_closed_pipe_is_quiet_and_a_full_one_is_an_error(self):
        for trap in "", "trap '' PIPE;":
            done = self.call("sh", "-c", f'{trap} "$0" run --dry-run --repeat 500 | head -n 1', LOCKBENCH)
            self.assertEqual((done.stdout.count("\n"), done.stderr), (1, ""))
        self.assertIn("No space", self.call("sh", "-c", '"$0" list >/dev/full', LOCKBENCH, status=1).stderr)

    def test_colour_needs_a_terminal_and_no_no_color(self):
        def coloured(no_color):
            screen, terminal = os.openpty()
            subprocess.run([LOCKBENCH, "check", "--locks", "none"], stdout=terminal, timeout=200,
                           env=os.environ | {"TERM": "xterm", "NO_COLOR": no_color})
            shown = os.read(screen, 65536)
            os.close(screen)
            os.close(terminal)
            self.assertIn(b"FAIL", shown)
            return b"\033[" in shown
        self.assertEqual((coloured(""), coloured("1")), (True, False))

    def test_a_terminal_gets_only_the_answer_of_many_scenarios(self):
        def tables(table, *options, on_terminal=True):
            write_rows("t.csv", table)
            screen, output = os.openpty() if on_terminal else os.pipe()
            shown = b""
            with subprocess.Popen([LOCKBENCH, "report", "t.csv", "--out", "out", *options], env={"PATH": ""},
                                  stdout=output, stderr=subprocess.DEVNULL), contextlib.suppress(OSError):
                os.close(output)
                while chunk := os.read(screen, 65536):  # A terminal ends with an error.
                    shown += chunk
            os.close(screen)
            self.assertIn(b"Best for counter", shown)
            return shown.count(b"95% interval"), b"--tables" in shown
        speeds = {"pthread": 1e6, "mutex": 2e6}
        few, many = invented(speeds, reads=(0, 90)), invented(speeds, reads=range(20))
        self.assertEqual([tables(few), tables(many), tables(many, "--tables")], [(2, False), (0, True), (20, False)])
        self.assertEqual([tables(many, on_terminal=False), tables(many, "--brief", on_terminal=False)], [(20, False), (0, False)])


main()
