"""hipresolve beside its peers: cached lookups, and their throughput."""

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
    THEN_DNS,
    THEN_RESOLVE,
    UNBOUND,
    in_parallel,
    subscriber,
    time_lookups,
    warm_lookups,
)
from harness import Daemon, Service, write_hosts_line, write_resolv_conf
from tables import print_table

ROUNDS = 20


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


def compare_passed():
    """What we add to a name that the next module answers."""
    rows = []
    for label, hosts, alone in [(RESOLVED, THEN_RESOLVE, "resolve"), (UNBOUND, THEN_DNS, "dns")]:
        write_resolv_conf(f"nameserver {peers.UNBOUND}")
        write_hosts_line(hosts)
        cells = []
        for numbers in ([0] * 2000, range(1500)):
            names = [f"p{number}.plain.example" for number in numbers]
            samples = {alone: [], hosts: []}
            for turn, line in itertools.product(range(ROUNDS + 1), samples):
                samples[line] += time_lookups(line, names, PLAIN_ADDRESS)[1:] * (turn > 0)
            without_us, with_us = map(statistics.median, samples.values())
            cells.append(f"{without_us:.0f} / {with_us:.0f} ({with_us / without_us:.2f})")
        rows.append([label, *cells])
    print_table(
        "A passed name: median µs without us / with us",
        ["Next module", "Asked again by one process", "New to the process"],
        rows,
    )


def compare(directory, chart_path):
    write_hosts_line(THEN_DNS)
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
        compare_passed()
