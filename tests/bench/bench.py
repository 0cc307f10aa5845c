"""Times real getaddrinfo calls through each resolver, and prints Markdown. Run by scripts/bench."""

import sys
import tempfile
from pathlib import Path

import comparison
import growth
import peers
from clients import PLAIN_ADDRESS
from harness import Bind, made_up_identity


def zone():
    lines = [
        f"h{n}.hip {made_up_identity(n).record()}\nh{n}.hip A {PLAIN_ADDRESS}"
        for n in range(max(growth.SIZES))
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
    records = zone()

    def authority(ttl):
        return Bind(directory / f"bind-{ttl}", peers.AUTHORITY, ttl=ttl).serve(
            records, query_log=False
        )

    with authority(ttl=3600):
        if "warm" in parts:
            comparison.warm(directory, chart_path)
        if "cold" in parts:
            comparison.cold(directory)
        if "growth" not in parts:
            return
        in_use = growth.measure_in_use()
    with authority(ttl=growth.BRIEF_TTL):
        growth.print_by_size("As the cache grows", in_use | growth.measure_expiry())
    growth.print_by_size("The daemon's logic alone", growth.measure_in_process())


if __name__ == "__main__":
    assert Path("/etc").samefile("/run/sandbox/etc"), "run this through scripts/bench"
    main(sys.argv[1], sys.argv[2:] or ["warm", "cold", "growth"])
