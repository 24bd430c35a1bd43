"""What the search of `lockbench check` tells its user, and that it spares the races' sound twins."""
import re
import shlex
import signal

from checking import CAN_SEARCH, RUNS, marks
from common import SOURCE, Case, main, plugin

RACING, FIXED = plugin("broken_racing"), plugin("fixed_racing")


def block_signals():
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP})


class Search(Case):
    def test_the_same_code_with_no_fault_passes(self):
        for _ in range(RUNS):
            table = marks(self.lockbench("check", *FIXED).stdout)
            table |= marks(self.lockbench("check", *plugin("broken_blocking"), "--locks", "sound").stdout)
            self.assertEqual([row["exclusion"] for row in table.values()], ["ok"] * 13)

    def test_a_failure_says_who_called_what_and_where_it_was_paused(self):
        output = self.lockbench("check", *RACING, "--locks", "timed.lost-race", status=1).stdout
        self.assertIn("fails timed: A's timed_write_lock gave up before its deadline", output)
        line = re.search(r"1\. A calls timed_write_lock, and is paused at .*write_if_first \(broken_racing.c:(\d+)\)", output)
        self.assertIn("try_write", (SOURCE / "tests/plugins/broken_racing.c").read_text().splitlines()[int(line[1]) - 1])
        self.assertRegex(output, r"2\. B calls \w+_lock, and gets the lock\.\n +3\. A goes on, and gives up\.")
        history = shlex.split(re.search("Replay it with: (.*)", output)[1])[-1]
        self.assertIn("No promise is broken", self.lockbench("check", *FIXED, "--locks", "timed.lost-race", "--replay", history).stdout)

    def test_a_pass_gives_its_bounds_and_is_the_same_every_time(self):
        outputs = {self.lockbench("check", *plugin("mine")).stdout for _ in range(2)}
        self.assertEqual(len(outputs), 1)
        self.assertRegex(outputs.pop(), r"histories +blocking.*\nmine +\d{4,} +(\d/\d )*[4-7]/[2-5]")

    def test_a_bad_history_is_refused(self):
        for word, cause in (("", "no step"), ("A.read.5,Z.go.1", "'Z.go.1' is no step"), ("A.read.-1", "no step"),
                            ("A.read.99999999999", "no step"), ("well-read", "no steps"),
                            ("A.read.99,B.unlock.9", "step 2 does not fit"), ("A.go.1," * 2001 + "A.go.1", "more than 2000")):
            with self.subTest(word[:30]):
                self.refused(["check", "--locks", "mutex", "--replay", word], cause)
        self.refused(["check", "--locks", "mutex,hoare", "--replay", "A.read.1"], "needs one lock")

    def test_what_could_not_be_searched_is_not_shown_as_passed(self):
        for lock, reason in (("eventfd", "for races .*an eventfd.*eventfd_read"), ("shards", "in full .*many shared words"),
                             ("spinner", "in full .*way to sleep was never seen")):
            output = self.lockbench("check", *plugin("unsearchable"), "--locks", lock, "--strict", status=1).stdout
            self.assertEqual([marks(output)[lock][key] for key in ("exclusion", "wake-up")], ["ok*", "ok*"])
            self.assertRegex(output, f"{lock} was not searched {reason}")
        self.assertEqual(marks(self.lockbench("check", *plugin("unsearchable"), "--locks", "eventfd").stdout)["eventfd"]["freeing"], "untested")

    def test_blocked_signals_hide_nothing(self):
        for source, lock in ("broken_atomic", "signals.eintr"), ("broken_blocking", "freeing.lingers"):
            done = self.lockbench("check", *plugin(source), "--locks", lock, status=1, preexec_fn=block_signals)
            self.assertEqual(marks(done.stdout)[lock][lock.split(".")[0]], "FAIL")


main(CAN_SEARCH, "needs x86-64 and libzydis-dev, and no sanitizer")
