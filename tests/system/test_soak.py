"""64 threads and their forked children look names up while the server loses packets and the daemon
is killed. SOAK_LOOKUPS sets the size."""

import collections
import json
import os
import random
import subprocess
import time
from pathlib import Path

from harness import made_up_identity, write_resolv_conf
from harness.faulty_server import ask_bind

SANITIZED = Path("/run/sandbox/lib/sanitized").exists()
LOOKUPS = int(os.environ.get("SOAK_LOOKUPS", 16_000 if SANITIZED else 40_000))


def test_soak(bind, faulty, daemon, tmp_path, capsys):
    identities = {f"h{n}.hip.example": made_up_identity(n) for n in range(200)}
    plain = {f"p{n}.example": f"10.0.0.{n}" for n in range(200)}
    table = {
        **{name: identity.hit for name, identity in identities.items()},
        **plain,
        **{f"n{n}.example": "-" for n in range(200)},
    }
    bind.serve(
        "".join(f"{name}. 4 {identity.record('rvs')}\n" for name, identity in identities.items())
        + "".join(f"{name}. 4 A {address}\n" for name, address in plain.items())
        + "rvs 4 A 192.0.2.1"
    )
    (tmp_path / "table").write_text("".join(f"{name} {value}\n" for name, value in table.items()))
    # The client forgives the first address, and counts the second as wrong.
    Path("/etc/hosts").write_text(
        "".join(f"198.51.100.1 {name}\n" for name in plain)
        + "".join(f"198.51.100.2 {name}\n" for name in identities)
    )
    Path("/etc/nsswitch.conf").write_text("hosts: hip [!UNAVAIL=return] files\n")
    chance = random.Random(8005)
    faulty.faults["*"] = lambda query: [] if chance.random() < 0.02 else [ask_bind(query.to_wire())]
    write_resolv_conf("nameserver 127.0.0.2\noptions timeout:1")
    settings = '[policy.domains]\n"hip.example" = "require"'
    totals = collections.Counter()

    def run_clients(lookups, meanwhile):
        with open(tmp_path / "table") as names:
            clients = subprocess.Popen(
                ["soak_client", "64", str(lookups)],
                stdin=names,
                stdout=subprocess.PIPE,
                env={
                    **os.environ,
                    "LD_LIBRARY_PATH": "/run/sandbox/lib/sanitized:/run/sandbox/lib",
                },
            )
        deadline = time.monotonic() + 120 + LOOKUPS / 2000
        while clients.poll() is None:
            assert time.monotonic() < deadline, "the clients hang"
            meanwhile(clients)
        assert clients.returncode == 0
        counts = json.loads(clients.communicate()[0])
        totals.update(counts)
        return counts

    def kill_and_restart(_):
        time.sleep(chance.uniform(1, 5) if totals["kills"] else 0.5)
        assert daemon.process.poll() is None, daemon.log()
        daemon.kill()
        totals["kills"] += 1
        daemon.start(settings)

    daemon_kib, client_kib = [], []

    def watch_memory(clients):
        pages = int(Path(f"/proc/{clients.pid}/statm").read_text().split()[1])
        client_kib.append(pages * os.sysconf("SC_PAGESIZE") // 1024)
        daemon_kib.append(daemon.resident_kib())
        time.sleep(0.1)

    daemon.start(settings)
    run_clients(LOOKUPS // 2, kill_and_restart)
    undisturbed = run_clients(LOOKUPS // 2, watch_memory)

    peaks = {
        part: (max(samples[: len(samples) // 2 + 1]), max(samples[len(samples) // 2 :]))
        for part, samples in (("daemon", daemon_kib), ("client", client_kib))
    }
    with capsys.disabled():
        print(dict(totals), "peak KiB in each half:", peaks)
    assert totals["wrong"] == 0
    # A lookup whose every try is lost fails, or goes on to `files`, even with the daemon up.
    assert undisturbed["temporary"] + undisturbed["no_daemon"] < 0.1 * undisturbed["right"]
    assert totals["no_daemon"] > 0, "no lookup met an outage"
    # ASan holds freed memory back on purpose; there, its leak check at exit stands in.
    for first, second in [] if SANITIZED else peaks.values():
        assert second < first + 8192
