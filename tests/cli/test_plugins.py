import shutil
from pathlib import Path

from common import LOCKBENCH, QUICK, SOURCE, Case, main, plugin, rows

PREAMBLE = """#include <lockbench/lock.h>
static void op(void *lock, void *thread) {}
static int fail(void *lock) { return 28; }
#define OPS .read_lock = op, .read_unlock = op, .write_lock = op, .write_unlock = op
#define ONE(...) static const struct lb_lock_type t = {__VA_ARGS__}; LB_PLUGIN(&t)
#define RAW(abi, extra) static const struct { struct lb_lock_type t; long more; } big = {{.name = "x", OPS}, extra}; \\
    static const struct lb_lock_type *const ts[] = {&big.t}; \\
    const struct lb_plugin_manifest lb_plugin = {abi, sizeof(big), 1, ts};
"""


class Plugins(Case):
    def build(self, body):
        Path("p.c").write_text(PREAMBLE + body)
        self.call("cc", "-shared", "-fPIC", "-I", SOURCE / "locks/include", "p.c", "-o", "p.so")

    def test_faults_are_named(self):
        for body, phrase in [
            ("", "LB_PLUGIN"), ("RAW(2, 0)", "ABI version 2"), ("RAW(1, 1)", "newer lockbench"),
            ('ONE(.name = "x", .read_lock = op, .read_unlock = op, .write_lock = op)', "write_unlock"),
            ('ONE(.name = "Bad name", OPS)', "bad lock name"), ("ONE(OPS)", "bad lock name"),
            ('ONE(.name = "mutex", OPS)', "duplicate"), ('ONE(.name = "all", OPS)', "duplicate"),
            ('ONE(.name = "x", .init = fail, OPS)', "init of lock 'x' failed: No space"),
            ('void gone(void *, void *); ONE(.name = "x", OPS, .detach = gone)', "undefined symbol"),
        ]:
            with self.subTest(body):
                self.build(body)
                self.refused(["run", "--plugin", "p.so", "--out", "out"], "p.so", phrase)
        self.refused(["list", "--plugin", "absent.so"], "absent.so", "No such file")
        self.refused(["check", "--plugin", "p.c"], "p.c")
        self.refused(["list", *plugin("mine"), *plugin("mine")], "duplicate")
        self.assertFalse(Path("out").exists())

    def test_a_larger_descriptor_that_uses_nothing_new_loads(self):
        self.build("RAW(1, 0)")
        self.assertIn("\nx ", self.lockbench("list", "--plugin", "p.so").stdout)

    def test_the_examples_and_the_frozen_descriptor_run(self):
        names = [name for name in ("frozen", "mine", "mine-cpp") if plugin(name)[1].exists()]
        flags = sum((plugin(name) for name in names), [])
        self.lockbench("run", *flags, *QUICK, "--threads", "2", "--reads", "50", "--out", "out")
        statuses = {row["lock"]: row["status"] for row in rows("out/trials.csv")}
        self.assertEqual([statuses[name] for name in ["pthread", "frozen", "mine", *names]], ["ok"] * (len(names) + 3))

    def test_every_peer_that_was_built_loads(self):
        self.assertNotIn("cannot be loaded", self.lockbench("list").stderr)

    def test_a_peer_that_was_not_built_names_its_package(self):
        Path("bin").mkdir()
        shutil.copy(LOCKBENCH, "bin")
        self.assertIn("libnsync-dev", self.call("bin/lockbench", "run", "--locks", "nsync", status=2).stderr)


main()
