"""race and profile with --load."""
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

from common import BUILD, CPUS, HOSTILE, LOCKBENCH, main, rows
from programs import DEFAULT_FIELD_STATUS, KNOWN, ProgramCase, is_alive

SERVER = BUILD / "tests/bin/program-server"
READY = ["--ready", "rm ready"]
ORDER = "echo 77 > orders; read lock < answers"
REDIS = shutil.which("redis-check-rdb")  # Debian's redis-server is a link to it.


class Servers(ProgramCase):
    def setUp(self):
        super().setUp()
        os.mkfifo("orders")
        os.mkfifo("answers")

    def race(self, load, *words, out="out", **options):
        return self.lockbench("race", "--no-report", "--out", out, "--load", self.script("load", load), *words, **options)

    def test_the_loads_figure_decides_and_the_load_is_left_alone(self):
        load = f"""{ORDER}; echo $(env | grep -c -e LOCKBENCH_[LMTP] -e liblockbench) $(grep Cpus_allowed_list /proc/$$/status) >> seen
case $lock in adaptive-mutex) n=200;; hoare) n=50;; *) n=100;; esac; echo "figure $n.$(($$ % 10))" """
        server = self.script("server", f'grep Cpus_allowed_list /proc/$$/status > cpus; echo "figure 1"; exec "{SERVER}"')
        for flags, winner in ([], "adaptive-mutex"), (["--lower-is-better"], "hoare"):
            done = self.race(load, *READY, "--mutexes", "adaptive,hoare", "--metric", "figure (.*)", *flags, "--repeat", "7",
                             "--cpus", CPUS[0], "--load-cpus", CPUS[-1], server, out=winner)
            self.assertIn(f"lockbench exec --mutex {winner} -- ./server\n", done.stdout)
            self.assertEqual({row["load"] for row in rows(f"{winner}/trials.csv") + rows(f"{winner}/summary.csv")}, {"./load"})
        self.assertEqual(set(Path("seen").read_text().splitlines()), {f"0 Cpus_allowed_list: {CPUS[-1]}"})
        self.assertEqual(Path("cpus").read_text().split()[-1], str(CPUS[0]))
        self.assertTrue(Path("stopped").exists())
        self.assertFalse(Path("hoare/output").exists())

    def test_cpu_time_is_the_servers_alone_and_only_under_load(self):
        """The start burns 400 ms, and so does the load, by their own CPU clocks."""
        load = f"{ORDER}; python3 -c 'import time\nwhile time.process_time() < 0.4: pass'"
        self.race(load, *READY, "--mutexes", "adaptive", "--repeat", "1", SERVER, "400")
        for row in rows("out/trials.csv"):
            self.assertLess(float(row["cpu_seconds"]), 0.2)
            self.assertGreater(float(row["seconds"]), 0.3)
            self.assertAlmostEqual(float(row["ops_per_sec"]) * float(row["seconds"]), 1)

    def test_a_server_that_is_out_of_reach_is_named(self):
        server = self.script("server", f'"{KNOWN}" only-mutexes; exec env -i "{SERVER}" 300')
        done = self.race(ORDER, *READY, "--mutexes", "adaptive", "--repeat", "1", server)
        self.assertIn("most of the work was done by 'program-server' (its environment was cleared", done.stderr)

    def test_each_failure_costs_one_row(self):
        server = self.script("server", f"""echo "words of $LOCKBENCH_MUTEX"; echo $$ >> pids; echo $$ > pid
case $LOCKBENCH_MUTEX in
mutex) exit 3;; hoare) exec sleep 1000;; terekhov) kill -TERM 0;; cas-spin) exit 0;;
sem-reader) trap '' TERM; setsid sleep 1000 & echo $! >> pids;;
cond-reader) trap 'kill -SEGV $$' TERM; "{SERVER}" & wait;;
pthread) trap 'trap "" TERM; kill -TERM 0; exit 1' TERM; "{SERVER}" & wait;;
glibc-adaptive) setsid "{SERVER}" & echo $! >> pids; exit 0;;
esac; exec "{SERVER}" """)
        load = f"""{ORDER}; echo "the load's words"
case $lock in cond-writer) kill -KILL $(cat pid); exec sleep 1000;; cas-hybrid) exit 4;; bravo) echo $$ >> pids; exec sleep 1000;; esac"""
        failures = {"mutex": ("crash", "exited with status 3 before it was ready"), "hoare": ("hang", "not ready after 3 s: --ready exited"),
                    "terekhov": ("crash", "signal 15"), "cas-spin": ("crash", "status 0 before"), "sem-reader": ("hang", "after SIGTERM"),
                    "cond-reader": ("crash", "(Segmentation fault) as it stopped"), "cond-writer": ("crash", "signal 9 (Killed) before the load had"),
                    "cas-hybrid": ("crash", "the load exited with status 4"), "bravo": ("hang", "the load was still running")}
        self.race(load, *READY, "--mutexes", ",".join([*failures, "pthread", "glibc-adaptive"]), "--repeat", "2", "--timeout", "3s", server, status=1)
        table = rows("out/trials.csv")
        for lock, (status, cause) in failures.items():
            row, = (row for row in table if row["lock"] == f"mutex:{lock}")
            self.assertEqual(row["status"], status, row)
            self.assertIn(cause, row["note"])
            self.assertIn(f"words of {lock}", Path(re.search(r"out/output/[^, ]+", row["note"])[0]).read_text())
        self.assertEqual(Path("out/output/mutex:cas-hybrid-1-load.txt").read_text(), "the load's words\n")
        self.assertEqual([row["status"] for row in table].count("ok"), 6)
        self.assertEqual(list(filter(is_alive, Path("pids").read_text().split())), [])

    def test_an_interrupt_stops_the_server_gently_and_the_race_resumes(self):
        load = self.script("load", f"""{ORDER}; echo x >> runs; echo $(($(wc -l < runs) * 7 % 11 + 10))
if [ $(wc -l < runs) = 4 ]; then rm stopped; touch stalled; exec sleep 1000; fi""")
        with subprocess.Popen([LOCKBENCH, "race", "--mutexes", "adaptive", "--repeat", "3", "--metric", "[0-9]+", "--out", "out",
                               "--load", f"{load} {shlex.quote(HOSTILE)}", *READY, SERVER], stderr=subprocess.DEVNULL) as running:
            self.wait_until(Path("stalled").exists)
            running.send_signal(signal.SIGINT)
        self.assertEqual((running.returncode, len(rows("out/trials.csv")), Path("stopped").exists()), (130, 3, True))
        self.refused(["race", "--resume", "--out", "out", "--load", "true"], "--load was")
        self.lockbench("race", "--resume", "--out", "out", "--settle", "--budget", "3s")
        self.assertGreater(len(rows("out/trials.csv")), 6)
        self.assertIn("--ready 'rm ready'", json.loads(Path("out/machine.json").read_text())["reproduce"])
        self.assertNotIn("<script>alert", Path("out/index.html").read_text())
        self.assertEqual(list(Path().rglob("pwned")), [])

    def test_a_profile_covers_the_server_while_the_load_runs(self):
        """The gate's waiter has waited for over a second when the load begins, whether or not it gets through."""
        for out, more in ("shut", ""), ("opened", "echo 0 > orders; read lock < answers"):
            load = self.script("load", f'{ORDER}; "{KNOWN}" brief only-mutexes; {more}')
            done = self.lockbench("profile", "--out", out, "--load", load, *READY, "--load-cpus", CPUS[-1], SERVER, "1000")
            raw, table = self.raw(out), rows(f"{out}/profile.csv")
            self.assertEqual([row["writes"] for row in table if row["kind"] == "mutex"], ["77"])
            self.assertLessEqual(sum(float(row["wait_seconds"]) for row in table), raw["seconds"] + 0.1)
            self.assertLess(raw["cpu_seconds"], 0.5)
            suggested = f"lockbench race --load ./load --ready 'rm ready' --load-cpus {CPUS[-1]} -- "
            self.assertIn(suggested, done.stdout)
            self.assertIn(suggested, self.lockbench("report", out).stdout)
        self.assertTrue(Path("stopped").exists())

    def test_a_profile_tells_of_a_failure(self):
        self.refused(["profile", "--load", "true", "--ready", "false", "sh", "-c", "echo no room >&2; exit 3"],
                     "no room", "the server exited with status 3 before it was ready", status=1)
        self.assertFalse(Path("results").exists())
        done = self.lockbench("profile", "--out", "out", "--load", f"sh -c '{ORDER}; exit 4'", *READY, SERVER, status=1)
        self.assertIn("The load exited with status 4", done.stdout + done.stderr)

    def test_a_server_with_no_load_gets_a_hint(self):
        for command in "race", "profile":
            with subprocess.Popen([LOCKBENCH, command, "--out", command, SERVER], text=True, stdout=subprocess.PIPE,
                                  stderr=subprocess.PIPE) as running:
                self.assertIn("--load", next(line for line in running.stderr if "hint" in line))
                running.send_signal(signal.SIGTERM)
                said = running.communicate(timeout=100)[0]
            self.assertEqual(running.returncode, 130)
        self.assertIn("lockbench race --load 'CLIENT' -- ", said)

    def test_bad_options(self):
        for command in "race", "profile":
            for words, cause in [(["--ready", "true"], "goes with --load"), (["--load-cpus", "0"], "goes with --load"),
                                 (["--load", "a | b"], "--load: '|' needs a shell"), (["--load", ""], "it is empty"),
                                 (["--load", "no-such-client"], "command not found"), (["--load", "true \udce9"], "not UTF-8"),
                                 (["--load", "true", "--load-cpus", "65535"], "--load-cpus: CPU 65535 is not available")]:
                self.refused([command, *words, SERVER], cause)
        self.assertFalse(Path("results").exists())

    def test_redis(self):
        self.need(REDIS, "redis-tools")
        os.symlink(REDIS, "redis-server")
        server = ["--", "./redis-server", "--port", "0", "--unixsocket", f"{os.getcwd()}/socket", "--save", ""]
        load = ["--load", "redis-benchmark -s socket -n 2000 -c 4 -d 20000 -t set -q"]
        ready = ["--ready", "redis-cli -s socket ping"]
        for out, more in ("plain", []), ("daemon", ["--daemonize", "yes", "--pidfile", f"{os.getcwd()}/pid"]):
            self.lockbench("race", "--out", out, "--no-report", "--repeat", "1", "--metric", "([0-9.]+) requests per", *load, *ready,
                           *server, *more, status=DEFAULT_FIELD_STATUS)
            self.assertLess({("native", "ok"), ("mutex:adaptive-mutex", "ok")}, {(row["lock"], row["status"]) for row in rows(f"{out}/trials.csv")})
            self.assertFalse(Path("socket").exists())  # Redis removes it when it is stopped gently.
        self.lockbench("profile", "--out", "profiled", *load, *ready, *server)
        self.assertIn("redis-server", rows("profiled/profile.csv")[0]["process"])


main()
