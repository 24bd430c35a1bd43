"""Reading the table of `lockbench check`. LOCKBENCH_CHECK_RUNS repeats every test that uses it."""
import os

from common import BUILD

RUNS = int(os.environ.get("LOCKBENCH_CHECK_RUNS", "1"))
CAN_SEARCH = "LB_CAN_SEARCH 1" in (BUILD / "harness/build_info.h").read_text()


def marks(output):
    """{lock: {property: mark}}"""
    header, *lines = [line.split() for line in output.split("\n\n")[0].splitlines()]
    return {line[0]: dict(zip(header[1:], line[1:])) for line in lines}
