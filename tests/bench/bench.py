"""Times real getaddrinfo calls through each resolver, and prints Markdown. Run by scripts/bench."""

import concurrent.futures
import contextlib
import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import peers
from chart import chart
from harness import (
    FILE_HANDOFF,
    REPOSITORY,
    Bind,
    Daemon,
    Service,
    eventually,
    hipctl,
    made_up_identity,
    run,
    write_resolv_conf,
)

IDENTITIES = 100_000
ROUNDS = 10
PLAIN_ADDRESS = "192.0.2.1"
FLOOR, BARE = "constant module (floor)", "bare socket round trip"
DNS, UNBOUND, RESOLVED, NSCD = "glibc dns", "glibc dns to Unbound", "systemd-resolved", "nscd"
OURS, OURS_HIP = "hipresolve, plain name", "hipresolve, HIP name"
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
        env={**os.environ, "LD_LIBRARY_PATH": peers.library_path()},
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


def print_table(title, heading, rows):
    print(f"\n### {title}\n")
    for row in [heading, ["---"] + ["---:"] * (len(heading) - 1), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def percentile_99(samples):
    return statistics.quantiles(samples, n=100)[98]


def compare_warm(title, resolvers, numbers):
    """The resolvers take turns, so that a noisy moment hits all of them."""
    samples = {resolver: [] for resolver in resolvers}
    for turn in range(ROUNDS + 1):
        for resolver in resolvers:
            times = warm_lookups(resolver, numbers)
            samples[resolver] += times[1:] if turn > 0 else []
    medians = {resolver: statistics.median(times) for resolver, times in samples.items()}
    print_table(
        title,
        ["Resolver", "Median µs", "99th µs", "× first row", "× faster than resolved"],
        [
            [
                resolver,
                f"{median:.2f}",
                f"{percentile_99(samples[resolver]):.1f}",
                f"{median / medians[resolvers[0]]:.2f}",
                f"{medians[RESOLVED] / median:.1f}",
            ]
            for resolver, median in medians.items()
        ],
    )
    return {title: medians}


def in_parallel(resolver, batches):
    """Lookups a second from the first to the last, with a client process for each batch."""
    with concurrent.futures.ThreadPoolExecutor(len(batches)) as pool:
        clients = list(pool.map(lambda batch: warm_lookups(resolver, batch, run_client), batches))
    starts = [start for lookups in clients for start, _ in lookups]
    return len(starts) / (max(starts) - min(starts)) * 1e6


def throughput(resolver, names, clients=8):
    warm_lookups(resolver, range(names))
    # nscd needs more lookups, or starting the clients would take longer than they do.
    each = 200_000 if resolver == NSCD else 10_000
    return in_parallel(
        resolver, [random.Random(seed).choices(range(names), k=each) for seed in range(clients)]
    )


def compare_throughput():
    resolvers = [RESOLVED, UNBOUND, NSCD, OURS, OURS_HIP]
    columns = [
        {resolver: throughput(resolver, names) for resolver in resolvers}
        for names in (2000, 10_000)
    ]
    print_table(
        "Lookups a second, 8 clients",
        ["Resolver", "2,000 names", "× resolved", "10,000 names", "× resolved"],
        [
            [
                resolver,
                *itertools.chain(
                    *(
                        (f"{rates[resolver]:,.0f}", f"{rates[resolver] / rates[RESOLVED]:.1f}")
                        for rates in columns
                    )
                ),
            ]
            for resolver in resolvers
        ],
    )


def compare_cold(daemon):
    fresh = itertools.count()
    cases = {
        "NXDOMAIN": ("n{}.example", "-", "-"),
        "Plain name": ("c{}.plain.example", PLAIN_ADDRESS, PLAIN_ADDRESS),
        "HIP name, no RVS": ("c{}.static.example", PLAIN_ADDRESS, "2001:21:"),
        "HIP name, 4 RVS": ("c{}.mobile.example", PLAIN_ADDRESS, "2001:21:"),
    }
    columns = {}
    for label, hosts in [
        (DNS, "dns"),
        (RESOLVED, "resolve"),
        ("hip-first", "hip"),
        ("parallel", "hip"),
    ]:
        if hosts == "hip":
            daemon.reload(f'[dns]\nquery_order = "{label}"')
        columns[label] = {
            case: time_lookups(
                hosts,
                [pattern.format(next(fresh)) for _ in range(100)],
                ours if hosts == "hip" else theirs,
            )
            for case, (pattern, theirs, ours) in cases.items()
        }

    def cell(case, times):
        median = statistics.median(times)
        ratio = median / statistics.median(columns[DNS][case])
        return f"{median / 1000:.1f} / {percentile_99(times) / 1000:.1f} ({ratio:.2f})"

    print_table(
        "Cold, 20 ms from the server: median / 99th ms (× glibc dns)",
        ["Case", *columns],
        [[case, *(cell(case, column[case]) for column in columns.values())] for case in cases],
    )


def compare_steady(daemon):
    daemon.reload()
    rows = []
    for resolver, hosts, expected in [
        (RESOLVED, "resolve", PLAIN_ADDRESS),
        ("hipresolve", "hip", "2001:21:"),
    ]:
        times = time_lookups(hosts, ["brief.example"] * 2000, expected, pause_us=10_000)[1:]
        rows.append(
            [
                resolver,
                sum(took > peers.DELAY_SECONDS * 1e6 for took in times),
                f"{max(times) / 1000:.2f}",
            ]
        )
    print_table(
        "A name with TTL 2, looked up 2,000 times in 20 s",
        ["Resolver", "Waits for the network after the first", "Slowest ms"],
        rows,
    )


def fill(first, last):
    in_parallel(OURS_HIP, [range(first + i, last, 8) for i in range(8)])


def settled_kib(daemon):
    time.sleep(4)  # until the daemon has given free memory back
    return daemon.resident_kib()


@contextlib.contextmanager
def subscriber():
    process = subprocess.Popen(
        [sys.executable, REPOSITORY / "examples/subscriber.py"], stdout=subprocess.DEVNULL
    )
    eventually(lambda: any(stack["kind"] == "subscription" for stack in hipctl("status")["stacks"]))
    yield
    process.kill()
    process.wait()


def measure_growth(daemon):
    patient = "[hip]\nhandoff_wait_ms = 30000"
    daemon.start(patient, handoff="")
    rows, size = [], 0
    with subscriber():
        warm_lookups(OURS_HIP, [0])
        idle = settled_kib(daemon)
        for target in (1000, 10_000, IDENTITIES):
            fill(size, target - 210)
            insert = statistics.median(warm_lookups(OURS_HIP, range(target - 210, target - 10)))
            lookup = statistics.median(
                itertools.chain(
                    *(
                        warm_lookups(OURS_HIP, random.choices(range(target - 10), k=4000))
                        for _ in range(ROUNDS)
                    )
                )
            )
            resident = settled_kib(daemon)
            daemon.reload(patient, FILE_HANDOFF)
            warm_lookups(OURS_HIP, [0])
            to_file = statistics.median(
                time_lookups(
                    "hip",
                    [f"h{n}.hip.example" for n in range(target - 10, target)],
                    "2001:21:",
                    999_999,
                )
            )
            daemon.reload(patient, handoff="")
            assert hipctl("status")["mappings"] == target
            rows.append(
                [
                    f"{target:,}",
                    f"{lookup:.1f}",
                    f"{insert:.0f}",
                    f"{to_file / 1000:.1f}",
                    f"{resident / 1024:.1f}",
                    f"{(resident - idle) / target:.2f}",
                ]
            )
            size = target
    print_table(
        f"As the cache grows, from {idle / 1024:.1f} MiB when idle",
        [
            "RSA-2048 identities",
            "Cached lookup µs",
            "New name, subscriber µs",
            "New name, JSON file ms",
            "Resident MiB",
            "KiB each",
        ],
        rows,
    )


def measure_scaling_in_process():
    results = json.loads(run("table_scaling", "--benchmark_format=json").stdout)["benchmarks"]
    print_table(
        "The daemon's own work for each identity, without system calls",
        ["Step", "Of 10,000, µs", "Of 100,000, µs", "Ratio"],
        [
            [
                small["name"].split("/")[1],
                f"{small['real_time'] / 1000:.2f}",
                f"{large['real_time'] / 1000:.2f}",
                f"{large['real_time'] / small['real_time']:.2f}",
            ]
            for small, large in zip(results[::2], results[1::2])
        ],
    )


def zone():
    lines = [
        f"h{n}.hip {made_up_identity(n).record()}\nh{n}.hip A {PLAIN_ADDRESS}"
        for n in range(IDENTITIES)
    ]
    lines += [f"*.{domain} A {PLAIN_ADDRESS}" for domain in ("plain", "static", "mobile")]
    lines += [
        f"*.static {made_up_identity(-1).record()}",
        f"*.rvs 0 A {PLAIN_ADDRESS}",
        f"*.mobile {made_up_identity(-2).record('a.rvs', 'b.rvs', 'c.rvs', 'd.rvs')}",
        f"brief 2 {made_up_identity(-3).record()}",
        f"brief 2 A {PLAIN_ADDRESS}",
    ]
    return "\n".join(lines)


def main(chart_path, parts):
    directory = Path(tempfile.mkdtemp())
    Path("/etc/nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: dns\n")
    peers.link_with_a_route()
    write_resolv_conf(f"nameserver {peers.AUTHORITY}")
    with Bind(directory / "bind", peers.AUTHORITY, ttl=3600).serve(zone(), query_log=False):
        if "warm" in parts:
            with (
                Daemon(directory).start(
                    f'[dns]\nservers = ["{peers.AUTHORITY}"]\n[hip]\nhandoff_wait_ms = 30000', ""
                ),
                subscriber(),
                peers.unbound(directory),
                peers.nscd(directory),
                peers.systemd_resolved(directory, peers.AUTHORITY),
                Service(directory / "echo.log").launch("echo_server", ready="listening"),
            ):
                others = [DNS, UNBOUND, RESOLVED, NSCD, OURS, OURS_HIP]
                groups = compare_warm(
                    "A name that this process looked up lately", [FLOOR, *others], [0] * 2000
                )
                groups |= compare_warm(
                    "A name that only the daemon has cached", [BARE, *others], range(1500)
                )
                Path(chart_path).write_text(chart(groups))
                compare_throughput()
        if "cold" in parts:
            write_resolv_conf(f"nameserver {peers.DELAYED}")
            with peers.delay(), Daemon(directory).start() as daemon, peers.systemd_resolved(
                directory, peers.DELAYED
            ):
                compare_cold(daemon)
                compare_steady(daemon)
        if "growth" in parts:
            write_resolv_conf(f"nameserver {peers.AUTHORITY}")
            with Daemon(directory) as daemon:
                measure_growth(daemon)
    if "growth" in parts:
        measure_scaling_in_process()


if __name__ == "__main__":
    assert Path("/etc").samefile("/run/sandbox/etc"), "run this through scripts/bench"
    main(sys.argv[1], sys.argv[2:] or ["warm", "cold", "growth"])
