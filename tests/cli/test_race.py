"""lockbench race. Its figures come from scripts through --metric, so nothing here depends on time."""
import collections
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

from common import BUILD, CPUS, HOSTILE, LOCKBENCH, QUICK, SANITIZER, SOURCE, main, rows
from programs import CONTRACT, DEFAULT_FIELD_STATUS, KNOWN, ProgramCase, is_alive

LOCK = f'"{KNOWN}" brief 2>/dev/null'
FIELD = ["--locks", "adaptive,mutex"]


def by_lock(path):
    return {row["lock"]: row for row in rows(path)}


class Race(ProgramCase):
    def race(self, *words, out="out", **options):
        return self.lockbench("race", "--no-report", "--out", out, *words, **options)

    def scored(self, native=100, adaptive=200, mutex=50):
        return self.script("scored", f"""{LOCK}; echo 'score: 1'
case $LOCKBENCH_LOCK in adaptive) n={adaptive};; mutex) n={mutex};; *) n={native};; esac
printf 'warming\\rscore: %s.%s units\\n' $n $(($$ % 10)) >&2""")

    def test_rounds_are_paired_and_shuffled(self):
        done = self.race(*FIELD, "--seed", "1", "--cpus", CPUS[-1], "--", "sh", "-c",
                         f'{LOCK}; echo "$LD_PRELOAD" $(grep Cpus_allowed_list /proc/self/status) >> seen; echo noise')
        table = rows("out/trials.csv")
        orders = [tuple(row["lock"] for row in table[at:at + 3]) for at in range(0, 33, 3)]
        self.assertEqual({tuple(sorted(order)) for order in orders}, {("adaptive", "mutex", "native")})
        self.assertGreater(len(set(orders)), 2)
        for row, seen in zip(table, Path("seen").read_text().splitlines(), strict=True):
            self.assertEqual((row["workload"], row["status"], row["cpus"], row["threads"]), ("program", "ok", str(CPUS[-1]), ""))
            self.assertAlmostEqual(float(row["ops_per_sec"]) * float(row["seconds"]), 1)
            self.assertGreater(float(row["cpu_seconds"]), 0)
            self.assertEqual(("lockbench" in seen, seen.split()[-1]), (row["lock"] != "native", str(CPUS[-1])))
        self.assertEqual(by_lock("out/summary.csv")["mutex"]["baseline"], "native")
        self.assertNotIn("noise\n", done.stdout)
        self.assertFalse(Path("out/output").exists())

    def test_a_metric_decides_either_way(self):
        for flags, winner, ratio in ([], "adaptive", 2), (["--lower-is-better"], "mutex", 2):
            done = self.race(*FIELD, "--metric", r"score: ([\d.]+)", *flags, self.scored(), out=winner)
            self.assertIn(f"lockbench exec --lock {winner} -- ./scored", done.stdout)
            for summary in rows(f"{winner}/summary.csv"), self.summarise(winner)[0]:
                results = {row["lock"]: row for row in summary}
                self.assertEqual([lock for lock, row in results.items() if row["verdict"] == "winner"], [winner])
                self.assertAlmostEqual(float(results[winner]["ratio"]), ratio, delta=0.05)
                low, middle, high = (float(results["mutex"][f"ops_per_sec{end}"]) for end in ("_low", "", "_high"))
                self.assertTrue(50 <= low <= middle <= high < 51)
            shutil.rmtree("summed")
        self.refused(["compare", "adaptive", "mutex"], "no lock and scenario in common")

    def test_figures_as_programs_print_them(self):
        for number, (text, figure) in enumerate([("1,234,567.5 ops", "1234567.5"), (".5", "0.5"), ("2e3", "2000"),
                                                 ("0", ""), ("-3", ""), ("1:30", ""), ("2,5", ""), ("nan", "")]):
            self.race("--locks", "mutex", "--repeat", "1", "--metric", "=(.*)", "sh", "-c", f"{LOCK}; echo '={text}'",
                      out=number, status=0 if figure else 1)
            self.assertEqual(rows(f"{number}/trials.csv")[0]["ops_per_sec"], figure)

    def test_compare_and_the_page(self):
        options = [*FIELD, "--metric", "score: (.*)", "--lower-is-better", "--label", HOSTILE]
        self.race(*options, self.scored(), HOSTILE, out="old")
        self.race(*options, self.scored(mutex=75), out="new")
        done = self.lockbench("compare", "old", "new", "--fail-below", "10%", status=1)
        self.assertRegex(done.stdout, r"mutex +50\S* +75\S* +-3[2-4].*REGRESSION")
        self.assertIn("The command was another", done.stdout)
        self.assertEqual(len(self.summarise("old", "new")[0]), 6)
        self.need(shutil.which("gnuplot"), "gnuplot-nox")
        self.lockbench("report", "old")
        page = Path("old/index.html").read_text()
        self.assertTrue("<img" in page and "lockbench race" in page and "<script>alert" not in page)
        self.assertEqual(list(Path().rglob("pwned")), [])

    def test_a_failure_costs_one_row_and_leaves_no_process(self):
        program = self.script("unruly", f"""{LOCK}; echo "last words of $LOCKBENCH_LOCK"
setsid sleep 1000 & echo $! >> pids
case $LOCKBENCH_LOCK in mutex) exit 3;; hoare) kill -SEGV $$;; terekhov) echo $$ >> pids; exec sleep 1000;; esac""")
        self.race("--locks", "adaptive,mutex,hoare,terekhov", "--repeat", "2", "--timeout", "3s", program, status=1)
        table = rows("out/trials.csv")
        self.assertEqual(sorted((row["lock"], row["status"]) for row in table), [("adaptive", "ok")] * 2 + [
            ("hoare", "crash"), ("mutex", "crash")] + [("native", "ok")] * 2 + [("terekhov", "hang")])
        for lock, cause in ("mutex", "status 3"), ("hoare", "signal 11"), ("terekhov", "--timeout"):
            row = by_lock("out/trials.csv")[lock]
            self.assertTrue(cause in row["note"] and row["ops_per_sec"] == "")
            self.assertIn(f"last words of {lock}", Path(f"out/output/{lock}-1.txt").read_text())
        pids = Path("pids").read_text().split()
        self.assertEqual((len(pids), list(filter(is_alive, pids))), (8, []))

    def test_prepare_comes_before_each_run_and_needs_no_shell(self):
        self.race(*FIELD, "--repeat", "2", "--prepare", r"""touch 'a b' "c\"; d" e\ f""",
                  "sh", "-c", f"""{LOCK} && rm 'a b' 'c"; d' 'e f'""")
        self.race(*FIELD, "--repeat", "1", "--prepare", "touch caf\udce9", KNOWN, "brief", out="latin")
        self.assertTrue(Path("caf\udce9").exists())
        self.refused(["race", "--prepare", "true; touch pwned", KNOWN], "needs a shell")
        self.refused(["race", "--prepare", "echo 'a", KNOWN], "not closed")
        self.refused(["race", "--prepare", "false", "--out", "bad", KNOWN], "--prepare failed", "--resume", status=1)
        self.assertEqual(rows("bad/trials.csv"), [])

    def test_an_interrupted_race_resumes_and_settles(self):
        program = self.script("stalls", f"""{LOCK}; echo x >> runs; echo $(($(wc -l < runs) * 7 % 11 + 10))
if [ $(wc -l < runs) = 5 ]; then echo $$ > pid; mv pid stalled; exec sleep 1000; fi""")
        with subprocess.Popen([LOCKBENCH, "race", *FIELD, "--repeat", "3", "--metric", "[0-9]+", "--out", "out", program],
                              text=True, stderr=subprocess.PIPE) as running:
            self.wait_until(Path("stalled").exists)
            running.send_signal(signal.SIGTERM)
            self.assertIn("lockbench race --resume --out out", running.communicate(timeout=100)[1])
        self.assertEqual((running.returncode, len(rows("out/trials.csv"))), (130, 4))
        self.assertFalse(is_alive(Path("stalled").read_text().strip()))
        self.refused(["run", "--resume", "--out", "out"], "lockbench race")
        self.refused(["race", "--resume", "--out", "out", program, "more"], "the program was")
        self.race("--resume")
        self.assertEqual(len(rows("out/trials.csv")), 9)
        self.race("--resume", "--settle", "--budget", "2s")
        self.assertGreater(len(rows("out/trials.csv")), 9)
        self.assertTrue(json.loads(Path("out/machine.json").read_text())["reproduce"].endswith("-- ./stalls"))
        self.script("stalls", LOCK)
        self.refused(["race", "--resume", "--out", "out"], "the code differs")

    def test_there_is_never_a_race_of_equals(self):
        shared = self.compile("shared", source="""#include <pthread.h>
int main(void) { pthread_rwlock_t lock; pthread_rwlockattr_t how; pthread_rwlockattr_init(&how);
pthread_rwlockattr_setpshared(&how, 1); pthread_rwlock_init(&lock, &how); return pthread_rwlock_rdlock(&lock); }""")
        for command, cause in ([KNOWN, "only-mutexes"], "with --mutexes"), ([shared], "process-shared"), (
                ["env", "-i", CONTRACT, "own-lock"], "environment is cleared"):
            self.refused(["race", *FIELD, "--", *command], "took no rwlock", cause)
        self.assertFalse(Path("results").exists())

    def test_the_field_follows_what_the_program_uses(self):
        for number, (scenes, kinds) in enumerate([(["only-mutexes"], {"mutex:"}), (["brief"], {""}),
                                                  (["brief", "only-mutexes"], {"", "mutex:", "+mutex:"})]):
            self.race("--repeat", "1", KNOWN, *scenes, out=number, status=DEFAULT_FIELD_STATUS)
            locks = set(by_lock(f"{number}/trials.csv")) - {"native"}
            self.assertEqual({"".join(re.findall(r"\+?mutex:", lock)) for lock in locks}, kinds)
            self.assertEqual({"mutex:adaptive-mutex", "mutex:glibc-adaptive"} <= locks, "mutex:" in kinds)
        self.refused(["race", "--out", "none", "true"], "no rwlock and no mutex")
        self.assertFalse(Path("none").exists())
        self.refused(["race", "--mutexes", "adaptive", KNOWN, "brief"], "took no mutex", "with --locks")

    def test_the_best_of_each_are_raced_together(self):
        """The script adds up a gain for each swap, and stalls once in the second stage."""
        program = self.script("both", f""""{KNOWN}" brief only-mutexes 2>/dev/null; n=100
case $LOCKBENCH_LOCK in adaptive) n=200;; mutex) n=50;; esac
case $LOCKBENCH_MUTEX in adaptive-mutex) n=$((n - 30));; terekhov) n=$((n + 60));; esac
echo $n.$(($$ % 10)); echo x >> runs
if [ $(wc -l < runs) = 62 ]; then touch stalled; exec sleep 1000; fi""")
        with subprocess.Popen([LOCKBENCH, "race", *FIELD, "--mutexes", "adaptive,terekhov", "--metric", "[0-9.]+", "--out", "out",
                               program], stderr=subprocess.DEVNULL) as running:
            self.wait_until(Path("stalled").exists)
            running.send_signal(signal.SIGTERM)
        done = self.race("--resume")
        pair = "adaptive+mutex:terekhov"
        rounds = collections.Counter(row["lock"] for row in rows("out/trials.csv"))
        self.assertEqual(rounds, {"native": 22, "adaptive": 22, "mutex:terekhov": 22, pair: 11, "mutex": 11, "mutex:adaptive-mutex": 11})
        result = by_lock("out/summary.csv")[pair]
        self.assertEqual((result["verdict"], round(float(result["ratio"]), 1)), ("winner", 2.6))
        self.assertIn("lockbench exec --lock adaptive --mutex terekhov -- ./both", done.stdout)
        self.assertIn("--mutexes adaptive-mutex,terekhov", json.loads(Path("out/machine.json").read_text())["reproduce"])

    def test_only_its_own_processes_are_killed_and_that_is_said(self):
        """The shell leaves lockbench a child, and that child's orphan would go to any reaper above it."""
        os.mkfifo("go")
        program = self.script("leaves", f"""{LOCK}; if [ -p go ]; then echo > go; read _ < go; rm go; fi
cp /bin/sleep "$$-worker"; mkfifo $$; sh -c 'exec "./$0-worker" 1000 3>$0' $$ & : < $$; echo $! >> pids""")
        done = self.call("sh", "-c", """sleep 1000 >/dev/null 2>&1 & echo $! > others
(read _ < go; (sleep 1000 & echo $! >> others); echo > go) >/dev/null 2>&1 & exec "$@" """, "-",
                         LOCKBENCH, "race", *FIELD, "--repeat", "1", "--out", "out", "--no-report", program)
        others = Path("others").read_text().split()
        survivors = list(filter(is_alive, others))
        for pid in survivors:
            os.kill(int(pid), signal.SIGKILL)
        self.assertEqual((len(survivors), list(filter(is_alive, Path("pids").read_text().split()))), (2, []))
        self.assertRegex(done.stderr, "warning: the program left '.*' running, which was killed")
        self.assertIn("That work is not timed", self.summarise("out")[1])

    def test_nothing_outlives_a_lockbench_that_is_killed(self):
        program = self.script("stalls", "setsid sleep 1000 & echo $! > pid; mv pid stalled; wait")
        with subprocess.Popen([LOCKBENCH, "race", *FIELD, "--out", "out", program], stderr=subprocess.DEVNULL) as running:
            self.wait_until(Path("stalled").exists)
            running.kill()
        self.wait_until(lambda: not is_alive(Path("stalled").read_text().strip()))

    def test_a_daemon_is_followed_and_other_background_work_is_named(self):
        daemon = self.compile("daemon", source="""#include <pthread.h>
#include <stdio.h>
#include <unistd.h>
int main(void) { static pthread_rwlock_t lock; pid_t first = getpid(); if (daemon(1, 1)) return 1;
while (getppid() == first) sched_yield();
for (int i = 0; i < 50; i++) { usleep(2000); pthread_rwlock_wrlock(&lock); pthread_rwlock_unlock(&lock); }
return puts("score 7") < 0; }""")
        self.assertIn("went into the background", self.race(*FIELD, "--repeat", "1", "--metric", "score (.)", daemon).stderr)
        self.assertEqual([(row["ops_per_sec"], float(row["seconds"]) > 0.1) for row in rows("out/trials.csv")], [("7", True)] * 3)
        self.assertEqual(self.profile(daemon)[0]["writes"], "50")
        for command in ["race"], ["race", *FIELD], ["profile"]:
            self.refused([*command, "--out", "a/b", "sh", "-c", "sleep 1000 >/dev/null 2>&1 & echo $! > pid"], "running in the background")
            self.assertFalse(Path("a").exists())
        os.kill(int(Path("pid").read_text()), signal.SIGKILL)  # A profile leaves it running.

    def test_a_program_is_followed_to_another_user(self):
        self.need(os.geteuid() == 0 and shutil.which("setpriv"), "setpriv, and run as root")
        lockbench, program = self.moved("prefix"), self.compile("locking")
        command = ["--", "setpriv", "--reuid", "65534", "--regid", "65534", "--clear-groups", program]
        os.chmod(".", 0o755)
        self.call(lockbench, "race", *FIELD, "--repeat", "1", "--no-report", "--out", "raced", *command)
        self.call(lockbench, "profile", "--out", "profiled", *command)
        self.assertIn(("rwlock", "1"), [(row["kind"], row["writes"]) for row in rows("profiled/profile.csv")])
        os.chmod("prefix", 0o700)
        # setpriv keeps root's right to read until its exec, so a shell comes in between.
        done = self.call(lockbench, "race", "--out", "hidden", *command[:-1], "sh", "-c", program, status=2)
        self.assertIn("changed its user", done.stderr)

    def test_native_is_glibc_whatever_is_swapped_around_or_inside(self):
        program = self.script("tells", f'{LOCK}; echo "$LOCKBENCH_LOCK/$LOCKBENCH_MUTEX/$(grep -c lockbench-exec /proc/$$/maps)" >> seen')
        swap = [LOCKBENCH, "exec", "--lock", "hoare", "--mutex", "adaptive", "--"]
        race = [LOCKBENCH, "race", "--locks", "mutex", "--repeat", "1", "--no-report", "--out"]
        if not SANITIZER:  # No library can be preloaded into such a lockbench.
            self.call(*swap, *race, "around", program)
            self.call(*race, "inside", *swap, program)
            self.assertEqual(collections.Counter(re.sub("[1-9]", "n", Path("seen").read_text()).split()), {"//0": 2, "mutex//n": 2})
            for command in [*swap, LOCKBENCH, "profile", "--out", "one"], [LOCKBENCH, "profile", "--out", "two", *swap]:
                self.call(*command, self.compile("locking"))
            self.assertEqual([[row["kind"] for row in rows(f"{out}/profile.csv")] for out in ("one", "two")], [["rwlock"]] * 2)
        library = BUILD / "lib/lockbench/preload/liblockbench-exec.so"
        self.refused([*race[1:], "forced", "env", f"LD_PRELOAD={library}", "LOCKBENCH_LOCK=hoare", program], "by itself")
        self.assertFalse(Path("forced").exists())

    def test_too_few_rounds_are_said_first(self):
        for command in ["race", *FIELD, "--metric", "score: (.*)", self.scored()], ["run", *QUICK, "--threads", "1", "--locks", "mutex,pthread,hoare,none"]:
            said = self.lockbench(command[0], "--repeat", "1", "--out", command[0], *command[1:]).stderr
            self.assertIn("a verdict among 3 locks needs 7 rounds", said.splitlines()[0])

    def test_the_line_to_paste_loads_the_plug_in(self):
        self.compile("mine.so", "-shared", "-fPIC", source=(SOURCE / "examples/mine.c").read_text())
        name = re.search(r'\.name = "(.*?)"', (SOURCE / "examples/mine.c").read_text())[1]
        program = self.script("likes", f'{LOCK}; [ "$LOCKBENCH_LOCK" = "${{LIKED:-{name}}}" ] && echo 20.$$ || echo 10.$$')
        options = ["--plugin", "mine.so", "--locks", f"{name},mutex", "--metric", ".+", program]
        for said in self.race(*options).stdout, self.summarise("out")[1]:
            line = re.search("to use it: lockbench (.*)", said)[1]
            self.assertTrue(self.lockbench(*shlex.split(line)).stdout.startswith("20."), line)
        self.assertIn("exec --lock mutex --", self.race(*options, out="other", env={"LIKED": "mutex"}).stdout)

    def test_the_field(self):
        self.race("--repeat", "1", "--locks", "native,textbook,none", KNOWN, "brief", status=2)
        self.race("--repeat", "1", "--locks", "native,textbook", KNOWN, "brief")
        self.assertLess({"native", "hoare"}, set(by_lock("out/trials.csv")))
        for words, cause in [(["--locks", "native"], "name a lock"), (["--mutexes", "native"], "--mutexes: name"), (["--mutexes", "seqlock"], "not a drop-in"),
                             (["--metric", "("], "regular expression"),
                             (["--lower-is-better"], "goes with --metric"), (["--timeout", "5"], "unit"),
                             (["--cpus", "65535"], "not available"), (["--threads", "2"], "unknown option")]:
            self.refused(["race", *words, KNOWN], cause)


main()
