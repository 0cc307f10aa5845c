"""What a larger cache costs. There is a daemon for each size, and they take turns, so that a noisy
moment hits all of them."""

import contextlib
import os
import random
import statistics
import tempfile
import time
from pathlib import Path

import peers
from clients import OURS_HIP, in_parallel, subscriber, time_lookups, warm_lookups
from harness import Daemon, hipctl, write_hosts_line, write_resolv_conf
from tables import print_table

SIZES = (1000, 10_000, 100_000)
ROUNDS = 20
INSERTS_IN_A_ROUND = 25
FILE_WRITES = 9
# Long enough to fill the largest cache before its first name expires.
BRIEF_TTL = 100
PATIENT = "[hip]\nhandoff_wait_ms = 30000"


class SizedDaemon(Daemon):
    def __init__(self, size):
        super().__init__(Path(tempfile.mkdtemp()))
        self.size = size
        self.filled = 0
        self.runtime = self.log_path.parent / "run"
        self.lookups, self.inserts = [], []

    def select(self):
        """Directs the programs that start from now on to this daemon."""
        os.environ["HIPRESOLVE_RUNTIME_DIR"] = str(self.runtime)
        return self

    def new_names(self, count):
        self.filled += count
        return range(self.filled - count, self.filled)

    def fill(self, leaving=0):
        numbers = self.new_names(self.size - self.filled - leaving)
        in_parallel(OURS_HIP, [numbers[i::8] for i in range(8)])

    def settled_kib(self):
        time.sleep(4)  # until the daemon has given free memory back
        return self.resident_kib()

    def restart_milliseconds(self):
        self.stop()
        began = time.monotonic()
        self.start(PATIENT, handoff="")
        took = time.monotonic() - began
        assert hipctl("status")["remembered_hits"] == self.size
        return took * 1000


@contextlib.contextmanager
def daemons_of_each_size():
    write_resolv_conf(f"nameserver {peers.AUTHORITY}")
    write_hosts_line("hip")
    with contextlib.ExitStack() as running:
        daemons = [SizedDaemon(size) for size in SIZES]
        for daemon in daemons:
            running.enter_context(daemon.select().start(PATIENT, handoff=""))
            running.enter_context(subscriber())
        yield daemons


def in_turn(daemons):
    return map(SizedDaemon.select, daemons)


def file_write_milliseconds(daemon):
    path = daemon.runtime / "mappings.json"
    daemon.reload(PATIENT, f'[[handoff]]\ntype = "file"\nformat = "json"\npath = "{path}"')
    warm_lookups(OURS_HIP, [0])
    time.sleep(2)  # until the whole table is written
    names = [f"h{number}.hip.example" for number in daemon.new_names(FILE_WRITES)]
    return statistics.median(time_lookups("hip", names, "2001:21:", pause_us=999_999)) / 1000


def plain_write_milliseconds(daemon):
    content, copy, times = (
        (daemon.runtime / "mappings.json").read_bytes(),
        daemon.runtime / "copy",
        [],
    )
    for _ in range(FILE_WRITES):
        began = time.monotonic()
        copy.write_bytes(content)
        times.append(time.monotonic() - began)
        copy.unlink()
        time.sleep(0.2)
    return statistics.median(times) * 1000


def measure_in_use():
    with daemons_of_each_size() as daemons:
        for daemon in in_turn(daemons):
            warm_lookups(OURS_HIP, daemon.new_names(1))
        idle = [daemon.settled_kib() for daemon in daemons]
        for daemon in in_turn(daemons):
            daemon.fill(leaving=ROUNDS * INSERTS_IN_A_ROUND + FILE_WRITES)
        for _ in range(ROUNDS):
            for daemon in in_turn(daemons):
                daemon.inserts += warm_lookups(OURS_HIP, daemon.new_names(INSERTS_IN_A_ROUND))[1:]
                daemon.lookups += warm_lookups(OURS_HIP, random.sample(range(daemon.filled), 500))
        resident = [daemon.settled_kib() for daemon in daemons]
        file_writes = [file_write_milliseconds(daemon) for daemon in in_turn(daemons)]
        assert all(hipctl("status")["mappings"] == daemon.size for daemon in in_turn(daemons))
        plain_writes = [plain_write_milliseconds(daemon) for daemon in daemons]
        starts = [daemon.restart_milliseconds() for daemon in in_turn(daemons)]
    return {
        "Cached lookup, median µs": [statistics.median(daemon.lookups) for daemon in daemons],
        "New name, median µs": [statistics.median(daemon.inserts) for daemon in daemons],
        "New name with a JSON file, median ms": file_writes,
        "A plain write of that file, median ms": plain_writes,
        "Start, with that many remembered, ms": starts,
        "Resident MiB, idle": [kib / 1024 for kib in idle],
        "Resident MiB, full": [kib / 1024 for kib in resident],
        "KiB for each identity": [
            (full - empty) / size for full, empty, size in zip(resident, idle, SIZES)
        ],
    }


def measure_expiry():
    """Needs a server whose TTL is BRIEF_TTL."""
    with daemons_of_each_size() as daemons:
        for daemon in in_turn(daemons):
            daemon.fill()
        time.sleep(4)
        assert all(hipctl("status")["mappings"] == daemon.size for daemon in in_turn(daemons))
        before = [peers.processor_microseconds(daemon) for daemon in daemons]
        time.sleep(BRIEF_TTL)
        for daemon in in_turn(daemons):
            while (status := hipctl("status"))["mappings"] + status["cached_names"] > 0:
                time.sleep(5)
        return {
            "Expiry, processor µs": [
                (peers.processor_microseconds(daemon) - start) / daemon.size
                for daemon, start in zip(daemons, before)
            ]
        }


def print_by_size(title, rows):
    print_table(
        title,
        ["RSA-2048 identities", *(f"{size:,}" for size in SIZES), "Last step"],
        [
            [label, *(f"{value:.3g}" for value in values), f"× {values[-1] / values[-2]:.2f}"]
            for label, values in rows.items()
        ],
    )
