"""The DNS listener beside one-thread Unbound and dnsmasq, under dnsperf. They take turns."""

import re
import statistics

import peers
from clients import subscriber
from harness import Daemon, run, write_hosts_line, write_resolv_conf
from harness.local_resolvers import dnsmasq
from tables import print_table

LISTENER, DNSMASQ = "127.0.0.55", "127.0.0.4"
CACHED_NAMES, NEW_NAMES, ROUNDS = 2000, 30_000, 5


def dnsperf(directory, address, names, *options):
    """The number of queries, and how many that was a second. All must be answered."""
    (directory / "queries").write_text("".join(f"{name} A\n" for name in names))
    report = run("dnsperf", "-s", address, "-d", directory / "queries", *options).stdout
    count = re.search(r"Response codes: +NOERROR (\d+) \(100.00%\)", report)
    assert count and re.search(r"Queries lost: +0 ", report), report
    return int(count[1]), float(re.search(r"Queries per second: +(\S+)", report)[1])


def compare(directory):
    write_resolv_conf(f"nameserver {peers.AUTHORITY}")
    write_hosts_line("hip")
    with (
        peers.unbound(directory) as unbound,
        dnsmasq(directory, DNSMASQ, f"--server={peers.AUTHORITY}", "--cache-size=10000") as masq,
        Daemon(directory).start(f'[listener]\naddresses = ["{LISTENER}"]', handoff="") as daemon,
        subscriber(),
    ):
        servers = {
            "Unbound": (peers.UNBOUND, unbound),
            "dnsmasq": (DNSMASQ, masq),
            "hipresolve": (LISTENER, daemon),
        }
        samples = {label: ([], [], []) for label in servers}
        cached = [f"p{number}.plain.example" for number in range(CACHED_NAMES)]
        for turn in range(ROUNDS):
            new = [f"u{turn}-{number}.plain.example" for number in range(NEW_NAMES // ROUNDS)]
            for label, (address, server) in servers.items():
                rates, cached_costs, new_costs = samples[label]
                for names, options, costs in [
                    (new, ("-n", 1), new_costs),
                    (cached, ("-n", 2), []),
                    (cached, ("-l", 2), cached_costs),
                ]:
                    before = peers.processor_microseconds(server)
                    count, rate = dnsperf(directory, address, names, *options)
                    costs.append((peers.processor_microseconds(server) - before) / count)
                rates.append(rate)

    medians = {label: [*map(statistics.median, lists)] for label, lists in samples.items()}
    print_table(
        "The listener (× Unbound)",
        ["Server", "Cached, queries a second", "Processor µs, cached", "Processor µs, new name"],
        [
            [
                label,
                *(
                    f"{value:,.{0 if value > 1000 else 1}f} ({value / base:.2f})"
                    for value, base in zip(values, medians["Unbound"])
                ),
            ]
            for label, values in medians.items()
        ],
    )
