"""Reading the table of `lockbench check`. LOCKBENCH_CHECK_RUNS repeats every test that uses it."""
import os

RUNS = int(os.environ.get("LOCKBENCH_CHECK_RUNS", "1"))


def marks(output):
    """{lock: {property: mark}}"""
    header, *lines = [line.split() for line in output.split("\n\n")[0].splitlines()]
    return {line[0]: dict(zip(header[1:], line[1:])) for line in lines}
