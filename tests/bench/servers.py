"""The figures on servers of docs/servers.md: adaptive-mutex and tbb against glibc's mutex, under `race --load`.

Usage: servers.py BUILD [--only NAME] [--rounds N]
It needs mariadb-server, sysbench, memcached, libmemcached-tools, apache2-bin and wrk, and a quiet machine.
The servers listen on a unix socket or on 127.0.0.1.
"""
import argparse
import csv
import getpass
import os
import shlex
import socket
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Race:
    server: str
    ready: str
    load: str
    rate: str
    latency: str | None = None  # the 99th percentile


def run(command: str) -> None:
    subprocess.run(shlex.split(command), check=True, stdout=subprocess.DEVNULL, timeout=3600)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def mariadb() -> Race:
    options = f"--no-defaults --user={getpass.getuser()} --datadir={os.getcwd()}/db"
    where = f"{os.getcwd()}/socket"
    client = f"sysbench oltp_point_select --db-driver=mysql --mysql-socket={where} --mysql-user=root --mysql-db=test"
    race = Race(f"mariadbd {options} --socket={where} --skip-networking --query-cache-type=1 --query-cache-size=32M",
                f"mariadb-admin --no-defaults --user=root --socket={where} ping",
                f"{client} --threads=16 --time=2 --percentile=99 run", r"queries:.*\(([0-9.]+) per", r"99th percentile: *([0-9.]+)")
    run(f"mariadb-install-db {options} --auth-root-authentication-method=normal")
    # A profile is a short way to have the server up for one command.
    run(f"{LOCKBENCH} profile --ready {shlex.quote(race.ready)} --load {shlex.quote(client + ' prepare')} -- {race.server}")
    return race


def memcached() -> Race:
    port = free_port()
    return Race(f"memcached -u {getpass.getuser()} -l 127.0.0.1 -p {port} -t 4", f"memcping --servers=127.0.0.1:{port}",
                f"memcaslap -s 127.0.0.1:{port} -T 2 -c 16 -x 100000", r"TPS: ([0-9]+)")


def apache() -> Race:
    port = free_port()
    Path("index.html").write_text("x" * 1000)
    Path("apache.conf").write_text(f"""ServerName localhost
Listen 127.0.0.1:{port}
LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so
LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
PidFile apache.pid
ErrorLog apache.log
DocumentRoot .
""")
    page = f"http://127.0.0.1:{port}/index.html"
    return Race(f"apache2 -d {os.getcwd()} -f apache.conf -DFOREGROUND", f"bash -c ': </dev/tcp/127.0.0.1/{port}'",
                f"wrk -t 1 -c 32 -d 2s {page}", r"Requests/sec: *([0-9.]+)")


def measure(name: str, race: Race, metric: str, flags: str) -> None:
    folder = tempfile.mkdtemp(dir=".")
    run(f"{LOCKBENCH} race --no-report --out {folder} --mutexes adaptive,tbb --repeat {OPTIONS.rounds} {flags} --metric {shlex.quote(metric)} "
        f"--ready {shlex.quote(race.ready)} --load {shlex.quote(race.load)} -- {race.server}")
    with open(f"{folder}/summary.csv") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        ratio, low, high = (float(row[column] or "nan") for column in ("ratio", "ratio_low", "ratio_high"))
        print(f"{name:26} {row['lock']:22} {row['ops_per_sec']:>9} {ratio:.2f}x ({low:.2f} to {high:.2f}) {row['verdict']}", flush=True)


SERVERS: dict[str, Callable[[], Race]] = {"MariaDB": mariadb, "memcached": memcached, "Apache": apache}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("build", type=Path)
parser.add_argument("--only", choices=SERVERS)
parser.add_argument("--rounds", type=int, default=11)
OPTIONS = parser.parse_args()
LOCKBENCH = shlex.quote(str(OPTIONS.build.resolve() / "bin/lockbench"))
for title in [OPTIONS.only] if OPTIONS.only else SERVERS:
    with tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        prepared = SERVERS[title]()
        measure(f"{title}, throughput", prepared, prepared.rate, "")
        if prepared.latency:
            measure(f"{title}, 99th percentile", prepared, prepared.latency, "--lower-is-better")
        os.chdir("/")
