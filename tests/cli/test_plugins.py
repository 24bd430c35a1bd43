import shutil
from pathlib import Path

from common import LOCKBENCH, QUICK, SANITIZER, SOURCE, Case, main, plugin, rows

PREAMBLE = """#include <lockbench/lock.h>
static void op(void *lock, void *thread) {}
static void ask(void *map, void *thread, struct lb_map_request *request) {}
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
            ('ONE(.name = "x", .quiesce = op, OPS)', "missing the operation retire"),
            ('ONE(.name = "x", .traits = LB_TWO_COPIES, OPS)', "missing the operation wait_for_readers"),
            ('ONE(.name = "x", .map_look_up = ask)', "missing the operation map_update"),
            ('ONE(.name = "x", .map_look_up = ask, .map_update = ask, .wait_for_readers = op)', "cannot have both"),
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

    def test_a_plugin_keeps_a_name_that_the_lock_free_group_has_too(self):
        for name in "left-right", "cuckoo", "lock-free":
            self.build(f'ONE(.name = "{name}", OPS)')
            self.lockbench("run", "--plugin", "p.so", "--locks", name, "--threads", "1", "--reads", "50", *QUICK, "--out", name)
            self.assertEqual([(row["lock"], row["kind"]) for row in rows(f"{name}/trials.csv")], [(name, "drop-in")])
            if not SANITIZER:
                self.lockbench("exec", "--plugin", "p.so", "--lock", name, "--", "true")
            self.refused(["list", "--plugin", "p.so", "--plugin", "p.so"], "duplicate")

    def test_a_larger_descriptor_that_uses_nothing_new_loads(self):
        self.build("RAW(1, 0)")
        self.assertIn("\nx ", self.lockbench("list", "--plugin", "p.so").stdout)

    def test_copy_on_write_without_retire_waits_for_readers_and_a_map_that_loses_data_is_noticed(self):
        self.build("""#include <lockbench/map.h>
            static void find(void *map, void *thread, struct lb_map_request *request) { request->read(request, 0); }
            static void drop(void *map, void *thread, struct lb_map_request *request)
            { struct lb_map_value next; request->change(request, 0, &next); }
            static const struct lb_lock_type lossy = {.name = "lossy", .map_look_up = find, .map_update = drop},
                mute = {.name = "mute", .map_look_up = ask, .map_update = ask},
                waits = {.name = "waits", OPS, .wait_for_readers = op};
            LB_PLUGIN(&lossy, &mute, &waits)""")
        self.lockbench("run", "--plugin", "p.so", "--locks", "lossy,mute,waits", "--workload", "map", "--threads", "1",
                       "--reads", "50", *QUICK, "--out", "out", status=1)
        self.assertEqual({row["lock"]: (row["status"], row["retained_bytes"]) for row in rows("out/trials.csv")},
                         {"lossy": ("violation", ""), "mute": ("violation", ""), "waits": ("ok", "")})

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
