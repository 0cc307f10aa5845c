"""hipresolve beside its peers: warm lookups, throughput, and cold lookups."""

import itertools
import random
import statistics
from pathlib import Path

import peers
from chart import chart
from clients import (
    BARE,
    DNS,
    FLOOR,
    NSCD,
    OURS,
    OURS_HIP,
    PLAIN_ADDRESS,
    RESOLVED,
    UNBOUND,
    in_parallel,
    subscriber,
    time_lookups,
    warm_lookups,
)
from harness import Daemon, Service, write_resolv_conf
from tables import print_table

ROUNDS = 10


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


def warm(directory, chart_path):
    write_resolv_conf(f"nameserver {peers.AUTHORITY}")
    with (
        Daemon(directory).start("[hip]\nhandoff_wait_ms = 30000", handoff=""),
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


def cold(directory):
    write_resolv_conf(f"nameserver {peers.DELAYED}")
    with (
        peers.delay(),
        Daemon(directory).start() as daemon,
        peers.systemd_resolved(directory, peers.DELAYED),
    ):
        compare_cold(daemon)
        compare_steady(daemon)
