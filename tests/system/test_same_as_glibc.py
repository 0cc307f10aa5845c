"""Ordinary names must come out of `hosts: dns` and out of the module the same."""

import socket
from pathlib import Path

import pytest

from harness import Bind, FaultyServer, Program, REMOTE, eventually, hipctl, run, vector
from harness import write_hosts_line, write_resolv_conf

LABEL = "a" * 63
LONGEST = f"{LABEL}.{LABEL}.{LABEL}.{'b' * 53}.example"
ZONE = f"""
both A 192.0.2.1
both AAAA 2001:db8::1
four A 192.0.2.4
six AAAA 2001:db8::6
text TXT "no address"
MixedCase A 192.0.2.5
_under_score A 192.0.2.6
zero 0 A 192.0.2.7
-dash A 192.0.2.8
{LONGEST}. A 192.0.2.9
www CNAME cdn
cdn CNAME MixedCase
to-four CNAME four
to-text CNAME text
to-odd CNAME odd\\032name
odd\\032name A 192.0.2.10
dangling CNAME nowhere
loop CNAME pool
pool CNAME loop
old DNAME one
db.one A 192.0.2.11
db.two A 192.0.2.12
db.two AAAA 2001:db8::12
web.one TXT "no address"
web.two A 192.0.2.13
alias.one CNAME text
alias.two A 192.0.2.14
lost.one CNAME nowhere
lost.two A 192.0.2.15
both.example.two A 192.0.2.16
empty.two TXT "no address"
tld. A 192.0.2.17
*.wild A 192.0.2.18
*.keys {vector("rsa-2048").record("both.example.")}
last.d8 A 192.0.2.19
""" + "".join(
    f"many A 10.0.{n // 250}.{n % 250}\nmany AAAA 2001:db8:1::{n:x}\n" for n in range(400)
)

NAMES = [
    "both",
    "db",
    "web",
    "alias",
    "lost",
    "empty",
    "tld",
    "last",
    "nobody",
    "db.",
    "tld.",
    "db.one",
    "DB",
    "a.broken",
    "a.b.c.d.e.f",
    "example",
    LONGEST,
    LONGEST + ".",
    "b" + LONGEST[:-8] + "b.example",
    LABEL + "a.example",
    "a" * 2000,
    "two..dots",
    ".example",
    ".",
    "b\\111th.example",
    *(
        name + ".example"
        for name in (
            "both",
            "BOTH",
            "four",
            "six",
            "text",
            "mixedcase",
            "_under_score",
            "zero",
            "www",
            "WWW",
            "to-four",
            "to-text",
            "to-odd",
            "dangling",
            "loop",
            "db.old",
            "many",
            "nobody",
            "x.wild",
        )
    ),
    "both.example.",
    "nobody.example.",
    "www.example.",
]
NO_HOST_NAMES = ["sp ace.example", "é.example", "*.wild.example", "-dash.example"]
FAMILIES = [socket.AF_UNSPEC, socket.AF_INET, socket.AF_INET6]


def differences(ours, names, flags=socket.AI_CANONNAME):
    calls = [(family, {"flags": flags}) for family in FAMILIES] + [
        (socket.AF_INET6, {"flags": socket.AI_V4MAPPED}),
        (socket.AF_INET, {"call": "gethostbyname2"}),
    ]
    with Program("dns") as glibc:
        found = [
            f"{name[:70]} {family.name} {how}: glibc {expected}, hipresolve {got}"[:500]
            for name in names
            for family, how in calls
            if (expected := glibc.call(name, family, **how))
            != (got := ours.call(name, family, **how))
        ]
    print(*found, sep="\n")
    return found


@pytest.fixture
def ours(running):
    """Without `dns` behind it, so that nothing can pass by falling through."""
    write_hosts_line("hip")
    return running.enter_context(Program())


@pytest.mark.parametrize(
    "answer, order", [("auto", None), ("hip", "hip-first"), ("all", "parallel")]
)
@pytest.mark.parametrize(
    "resolv_conf",
    [
        "",
        "search one.example two.example",
        "search one.example two.example\noptions ndots:0",
        "search one.example two.example\noptions ndots:5",
        "search .",
        "search one.example . two.example\noptions ndots:2",
        "domain two.example",
        "search broken two.example",
        "search one.example broken\noptions ndots:5",
        "search wild.example two.example",
        "search keys.example two.example\noptions ndots:5",
        "search two.example\noptions no-tld-query",
        "search two.example\noptions no-aaaa",
        "search " + " ".join(f"d{n}.example" for n in range(1, 9)),
        "search one.example two.example\noptions use-vc",
    ],
)
def test_names_and_search_lists(daemon, running, tmp_path, resolv_conf, answer, order):
    running.enter_context(Bind(tmp_path / "bind", REMOTE)).serve(ZONE, query_log=False)
    write_resolv_conf(f"nameserver {REMOTE}\n{resolv_conf}")
    daemon.start(f'[dns]\nanswer = "{answer}"\n' + (f'query_order = "{order}"' if order else ""))
    # Where we are to answer, nothing may pass by falling through.
    ours = running.enter_context(Program(None if answer == "hip" else "hip"))
    assert differences(ours, NAMES) == []
    # With AI_CANONNAME glibc skips its own check of the name, and fails later with another code.
    assert differences(ours, NO_HOST_NAMES, flags=0) == []
    assert ours.lookup("both.example.", socket.AF_INET) == ["192.0.2.1"]


@pytest.mark.parametrize("fault", ["SERVFAIL", "REFUSED", "NOTIMP", "NXDOMAIN"])
@pytest.mark.parametrize("failing", ["A", "AAAA", "db.one.example", "*"])
def test_one_family_or_one_candidate_fails(bind, faulty, daemon, ours, failing, fault):
    bind.serve(ZONE + 'db. TXT "exists, so that no candidate is NXDOMAIN"')
    faulty.faults[failing] = fault
    write_resolv_conf("nameserver 127.0.0.2\nsearch one.example two.example")
    daemon.start()
    assert differences(ours, ["both.example", "four.example.", "six.example.", "db"]) == []


def test_nxdomain_for_hip_stands_even_where_the_address_query_would_fail(
    bind, faulty, daemon, ours
):
    bind.serve(ZONE)
    faulty.faults["A"] = "SERVFAIL"
    daemon.start()
    with Program("dns") as glibc:
        assert glibc.lookup("nobody.example", socket.AF_INET) == "AGAIN"
    assert ours.lookup("nobody.example", socket.AF_INET) == "NONAME"


def test_no_server_listens(daemon, ours):
    write_resolv_conf("nameserver 127.0.0.9\nsearch one.example")
    daemon.start()
    assert differences(ours, ["both.example", "db"]) == []
    assert ours.lookup("db") == "AGAIN"


def test_first_server_refuses_connections(bind, daemon, ours):
    bind.serve(ZONE)
    write_resolv_conf("nameserver 127.0.0.9\nnameserver 127.0.0.1")
    daemon.start()
    assert differences(ours, ["both.example", "nobody.example", "text.example"]) == []


def test_silent_first_server_is_passed_over_but_asked_first_again(bind, faulty, daemon, ours):
    bind.serve(ZONE)
    faulty.faults["*"] = "drop"
    write_resolv_conf("nameserver 127.0.0.2\nnameserver 127.0.0.1\noptions timeout:1")
    daemon.start()
    with Program("dns") as glibc:
        assert ours.call("both.example") == glibc.call("both.example")
    faulty.faults.clear()
    assert ours.lookup("four.example") == ["192.0.2.4"]
    assert "four.example A" in faulty.questions()


@pytest.mark.parametrize("attempts", [1, 3])
def test_timeout_and_attempts(faulty, daemon, ours, attempts):
    faulty.faults["*"] = "drop"
    write_resolv_conf(f"nameserver 127.0.0.2\noptions timeout:1 attempts:{attempts}")
    daemon.start()
    with Program("dns") as glibc:
        glibc.begin("glibc.example.", socket.AF_INET)
        assert ours.call("ours.example.", socket.AF_INET) == glibc.finish()
    questions = faulty.questions()
    assert questions.count("ours.example A") == questions.count("glibc.example A") == attempts


@pytest.mark.parametrize("options, second_is_used", [("", False), ("options rotate", True)])
def test_rotate(bind, faulty, daemon, ours, options, second_is_used):
    bind.serve(ZONE)
    write_resolv_conf("nameserver 127.0.0.1\nnameserver 127.0.0.2\n" + options)
    daemon.start()
    assert ours.lookup("both.example") == ["192.0.2.1", "2001:db8::1"]
    assert bool(faulty.received) == second_is_used
    assert differences(ours, ["four.example", "nobody.example"]) == []


def test_use_vc_sends_only_tcp(bind, daemon, ours):
    bind.serve(ZONE)
    write_resolv_conf("nameserver 127.0.0.1\noptions use-vc")
    daemon.start()
    ours.lookup("both.example")
    assert [query.split()[2] for query in bind.queries(with_flags=True)] == ["+T"] * 3


@pytest.mark.parametrize("server", ["::1", "fe80::53%scoped"])
def test_ipv6_and_scoped_servers(bind, daemon, ours, running, server):
    bind.serve(ZONE)
    run("ip", "link", "add", "scoped", "up", "type", "bridge")
    running.callback(run, "ip", "link", "delete", "scoped")
    run("ip", "address", "add", "fe80::53/64", "dev", "scoped", "nodad")
    relay = running.enter_context(FaultyServer(server))
    write_resolv_conf("nameserver " + server)
    daemon.start()
    assert ours.lookup("four.example") == ["192.0.2.4"]
    assert "four.example HIP" in relay.questions()
    assert differences(ours, ["both.example", "nobody.example"]) == []


def test_resolv_conf_is_followed_however_it_changes(bind, daemon, program, tmp_path):
    bind.serve(ZONE)
    daemon.start()
    path = Path("/etc/resolv.conf")
    one, two = "search one.example\n", "search two.example\n"

    def expect(addresses):
        with Program() as fresh:
            assert fresh.lookup("db", socket.AF_INET) == addresses
        assert program.lookup("db", socket.AF_INET) == addresses

    expect("NONAME")
    path.write_text(one)
    expect(["192.0.2.11"])
    write_resolv_conf(two)
    expect(["192.0.2.12"])
    (tmp_path / "target").write_text(one)
    path.unlink()
    path.symlink_to(tmp_path / "target")
    expect(["192.0.2.11"])
    path.unlink()
    expect("NONAME")
    assert [server["address"] for server in hipctl("status")["servers"]] == ["127.0.0.1:53"]


def test_change_behind_a_link_is_noticed_without_a_lookup(daemon, tmp_path):
    (tmp_path / "target").write_text("nameserver 127.0.0.7\n")
    Path("/etc/resolv.conf").unlink()
    Path("/etc/resolv.conf").symlink_to(tmp_path / "target")
    daemon.start()
    (tmp_path / "fresh").write_text("nameserver 127.0.0.8\n")
    (tmp_path / "fresh").replace(tmp_path / "target")
    eventually(lambda: "using the DNS server 127.0.0.8:53" in daemon.log())


def test_only_a_change_of_servers_drops_the_cache(bind, faulty, daemon, program):
    bind.serve(ZONE)
    daemon.start()
    program.lookup("four.example")
    write_resolv_conf("nameserver 127.0.0.2\nsearch one.example")
    assert hipctl("status")["cached_names"] == 1
    write_resolv_conf("nameserver 127.0.0.1")
    assert hipctl("status")["cached_names"] == 0
