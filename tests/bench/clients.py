"""The programs that use a resolver in the benchmark: timed lookups, and a HIP stack."""

import concurrent.futures
import contextlib
import os
import subprocess
import sys

import peers
from harness import REPOSITORY, eventually, hipctl, run
from harness.machine import library_path

PLAIN_ADDRESS = "192.0.2.1"
FLOOR, BARE = "constant module (floor)", "bare socket round trip"
DNS, UNBOUND, RESOLVED, NSCD = "glibc dns", "glibc dns to Unbound", "systemd-resolved", "nscd"
OURS, OURS_HIP = "hipresolve, plain name", "hipresolve, HIP name"
THEN_DNS, THEN_RESOLVE = "hip [!UNAVAIL=return] dns", "hip [!UNAVAIL=return] resolve"
HOSTS = {
    FLOOR: "floor",
    BARE: "floor",
    DNS: "dns",
    UNBOUND: "dns",
    RESOLVED: "resolve",
    NSCD: "nscd",
    OURS: "hip",
    OURS_HIP: "hip",
}


def run_client(hosts, names, expected, pause_us=0, launcher=()):
    """The start and the length of each lookup, in microseconds. Only a right answer counts."""
    output = run(
        *launcher,
        "time_lookups",
        hosts,
        pause_us,
        input="\n".join(names),
        env={**os.environ, "LD_LIBRARY_PATH": library_path()},
    ).stdout
    results = [line.split() for line in output.splitlines()]
    assert all(address.startswith(expected) for *_, address in results), (hosts, results[:3])
    return [(int(start) / 1000, int(took) / 1000) for start, took, _ in results]


def time_lookups(*arguments, **options):
    return [took for _, took in run_client(*arguments, **options)]


def warm_lookups(resolver, numbers, client=time_lookups):
    pattern = {BARE: "e{}.plain.example", OURS_HIP: "h{}.hip.example"}.get(
        resolver, "p{}.plain.example"
    )
    return client(
        HOSTS[resolver],
        [pattern.format(number) for number in numbers],
        "2001:21:" if resolver == OURS_HIP else PLAIN_ADDRESS,
        launcher=peers.WITH_UNBOUND if resolver == UNBOUND else (),
    )


def in_parallel(resolver, batches):
    """Lookups a second from the first to the last, with a client process for each batch."""
    with concurrent.futures.ThreadPoolExecutor(len(batches)) as pool:
        clients = list(pool.map(lambda batch: warm_lookups(resolver, batch, run_client), batches))
    starts = [start for lookups in clients for start, _ in lookups]
    return len(starts) / (max(starts) - min(starts)) * 1e6


@contextlib.contextmanager
def subscriber():
    process = subprocess.Popen(
        [sys.executable, REPOSITORY / "examples/subscriber.py"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    eventually(lambda: any(stack["kind"] == "subscription" for stack in hipctl("status")["stacks"]))
    yield
    process.kill()
    process.wait()
