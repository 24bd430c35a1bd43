"""Tests `lockbench check` by mutation: makes one small change at a time to a sound lock.

Usage: mutants.py BUILD [--orders] [LOCK]...
With --orders the change is one weaker memory order, and the lock is checked from its source.
It prints each mutant with the properties that fail, and then the share caught.
"""
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

LOCKS = Path(__file__).resolve().parents[2] / "locks"
SOURCES = {"terekhov": "classic/terekhov.c", "cas-spin": "classic/cas_spin.c", "bravo": "scalable/bravo.c",
           "seqlock": "scalable/seqlock.c"}
WEAKENS_ORDERS = "--orders" in sys.argv
USUAL_LOCKS = ["seqlock" if WEAKENS_ORDERS else "terekhov", "cas-spin", "bravo"]
# Each atomic step as a load and a store, with a gap between them.
TORN = """
#define torn_add(p, v, ...) ({ __auto_type was = *(volatile __typeof__(*(p)) *)(p); *(p) = was + (v); was; })
#define torn_sub(p, v, ...) torn_add(p, -(v))
#define torn_cas(p, e, v, ...) (*(volatile __typeof__(*(p)) *)(p) == *(e) ? (*(p) = (v), 1) : 0)
"""
# A pattern, and what each match of it becomes in turn.
CHANGES = [
    (r"(?<=    )(?!return|break|for|const|struct|uint|static)[\w(*+][^;{}\n]*;", ";"),  # drop a statement
    (r"\bwhile \(", "if ("),  # drop a recheck
    (r"(?<=\bif \()", "1 || "), (r"(?<=\bif \()", "0 && "),
    (r" && ", " || "), (r" \|\| ", " && "),
    (r" > ", " >= "), (r" >= ", " < "), (r" < ", " + 1 < "), (r" == ", " != "), (r" != ", " == "),
    (r"(?<=[<>=] )0\b", "1"), (r"\btrue\b", "false"), (r"\bfalse\b", "true"),
    (r"\bwake_all\b|(?<=_)wake_all\b", "wake_one"),
    (r"\blb_add\(", "torn_add("), (r"\blb_sub\(", "torn_sub("),
    (r"\b(lb_cas|atomic_compare_exchange_strong)\(", "torn_cas("),
    (r"\batomic_store\(([^;]*)\);", r"atomic_store_explicit(\1, memory_order_release);"),  # drop a fence
]
WEAKER_ORDERS = [
    (r"\b(ACQUIRE|RELEASE)\b", "RELAXED"), (r"\bmemory_order_(acquire|release)\b", "memory_order_relaxed"),
    *((r"\batomic_store\(([^;]*)\);", rf"atomic_store_explicit(\1, memory_order_{order});") for order in ("release", "relaxed")),
    *((r"\batomic_load\(([^()]*)\)", rf"atomic_load_explicit(\1, memory_order_{order})") for order in ("acquire", "relaxed")),
    (r"\batomic_compare_exchange_strong\(([^()]*)\)",
     r"atomic_compare_exchange_strong_explicit(\1, memory_order_relaxed, memory_order_relaxed)"),
]


@dataclass
class Mutant:
    lock: str
    title: str
    text: str


def mutants(lock: str) -> Iterator[Mutant]:
    text = (LOCKS / SOURCES[lock]).read_text()
    text = re.sub(r"/\*.*?\*/", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.S)
    # Only the functions change, and of those not the ones that make and destroy the lock.
    for body in re.finditer(r"^static (?!\w+ (?:init|destroy)\()[^\n;]*\)\n\{\n.*?^\}", text, re.S | re.M):
        for pattern, replacement in WEAKER_ORDERS if WEAKENS_ORDERS else CHANGES:
            for match in re.compile(pattern).finditer(text, body.start(), body.end()):
                changed = text[:match.start()] + match.expand(replacement) + text[match.end():]
                line = text.count("\n", 0, match.start())
                was, now = (source.splitlines()[line].strip() for source in (text, changed))
                yield Mutant(lock, f"{SOURCES[lock]}:{line + 1}: {f'without {was}' if now == ';' else now}", changed)


def failures(mutant: Mutant) -> list[str] | None:
    """None if the mutant does not compile."""
    descriptor = f"lb_{mutant.lock.replace('-', '_')}_type"
    source = TORN + mutant.text.replace(f'"{mutant.lock}"', '"mutant"').replace(descriptor, "mutant") + "LB_PLUGIN(&mutant)"
    with tempfile.TemporaryDirectory() as folder:
        file, plugin = Path(folder, "mutant.c"), f"{folder}/mutant.so"
        file.write_text(source)
        flags = ["-D_GNU_SOURCE", f"-I{LOCKS}", f"-I{LOCKS}/include"]
        if subprocess.run(["cc", "-O2", "-shared", "-fPIC", *flags, file, "-o", plugin], capture_output=True).returncode:
            return None
        lock = ["--source", str(file), f"--cflags={shlex.join(flags)}"] if WEAKENS_ORDERS else ["--plugin", plugin]
        done = subprocess.run([f"{sys.argv[1]}/bin/lockbench", "check", *lock], text=True, capture_output=True)
    if done.returncode > 1:
        sys.exit(f"{mutant.title}: {done.stderr}")
    return [f"{found[1]}{'' if 'scene:' in found[2] else ' (search)'}"
            for found in re.finditer(r"^mutant fails (\S+): (.*)", done.stdout, re.M)]


for name in [word for word in sys.argv[2:] if word != "--orders"] or USUAL_LOCKS:
    caught = []
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for each, failed in zip(mutants(name), pool.map(failures, mutants(name))):
            if failed is not None:
                caught.append(bool(failed))
                print(f"{', '.join(failed) or 'SURVIVES':24} {each.title}", flush=True)
    print(f"{name}: {sum(caught)} of {len(caught)} caught\n")
