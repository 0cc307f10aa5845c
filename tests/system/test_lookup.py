"""The main job, through real glibc and real BIND: the answers, and the queries that they cost."""

import base64
import datetime
import socket

import pytest

from harness import (
    MAPPINGS,
    Program,
    eventually,
    hipctl,
    made_up_identity,
    mappings_file,
    run,
    vector,
    write_resolv_conf,
)
from harness import Bind, REMOTE

RSA = vector("rsa-2048")
ECDSA = vector("ecdsa-p256")


def locators_by_hit():
    return {
        mapping["hit"]: [(each["address"], each["rvs"]) for each in mapping["locators"]]
        for mapping in mappings_file()
    }


def test_static_host_gives_its_hit_after_hip_then_address_queries(bind, daemon, program):
    bind.serve(
        f"""
        host {RSA.record()}
        host A 192.0.2.1
        host AAAA 2001:db8::1
    """
    )
    daemon.start()
    assert program.lookup("host.example") == [RSA.hit]
    first, *rest = bind.queries()
    assert (first, sorted(rest)) == ("host.example HIP", ["host.example A", "host.example AAAA"])

    (mapping,) = mappings_file()
    expires = datetime.datetime.fromisoformat(mapping.pop("expires_at"))
    assert 200 < (expires - datetime.datetime.now(datetime.timezone.utc)).total_seconds() <= 300
    assert mapping == {
        "name": "host.example",
        "hit": RSA.hit,
        "algorithm": "RSA",
        "host_identity": RSA.key,
        "authenticated": False,
        "locators": [
            {"address": "192.0.2.1", "rvs": None},
            {"address": "2001:db8::1", "rvs": None},
        ],
    }


@pytest.mark.parametrize("name", ["rsa-1024", "dsa-1024", "ecdsa-p256-leading-zero", "ecdsa-p384"])
def test_every_kind_of_key_resolves_with_getent(bind, daemon, name):
    bind.serve(f"host {vector(name).record()}\nhost A 192.0.2.1")
    daemon.start()
    lines = run("getent", "ahosts", "host.example").stdout.splitlines()
    assert {line.split()[0] for line in lines} == {vector(name).hit}


def test_hit_in_the_record_is_never_trusted(bind, daemon, program):
    example = vector("rfc8005-example")
    bind.serve(
        f"www {example.record(hit='2001:10:7b1a:74df:3656:39cc:39f1:d578')}\nwww A 192.0.2.1"
    )
    daemon.start()
    assert program.lookup("www.example") == [example.hit]
    assert "200100107B1A74DF365639CC39F1D578" in hipctl("query", "www.example")["remarks"][0]


def test_rendezvous_servers_keep_their_order_and_their_record(bind, daemon, program):
    bind.serve(
        f"""
        host {RSA.record("z", "a")}
        host {ECDSA.record("m")}
        host A 192.0.2.99
        z A 192.0.2.3
        a A 192.0.2.1
        m AAAA 2001:db8::2
        m {made_up_identity(1).record()}
    """
    )
    daemon.start()
    assert program.lookup("host.example") == sorted([RSA.hit, ECDSA.hit])
    assert locators_by_hit() == {
        RSA.hit: [("192.0.2.3", "z.example"), ("192.0.2.1", "a.example")],
        ECDSA.hit: [("2001:db8::2", "m.example")],
    }
    assert sorted(bind.queries()) == sorted(
        ["host.example HIP"] + [f"{rvs}.example {kind}" for rvs in "zam" for kind in ("A", "AAAA")]
    )


def test_nxdomain_costs_one_query_for_every_family(bind, daemon, program):
    bind.serve()
    daemon.start()
    for family in (socket.AF_UNSPEC, socket.AF_INET, socket.AF_INET6):
        assert program.lookup("nobody.example", family) == "NONAME"
    assert bind.queries() == ["nobody.example HIP"]


def test_second_program_is_served_from_the_cache(daemon, program, running, tmp_path):
    bind = running.enter_context(Bind(tmp_path / "bind", REMOTE))
    bind.serve(f"host {RSA.record()}\nhost A 192.0.2.1\nplain A 192.0.2.2")
    write_resolv_conf(f"nameserver {REMOTE}")
    daemon.start()
    expected = {"host.example": [RSA.hit], "plain.example": ["192.0.2.2"]}
    assert {name: program.lookup(name) for name in expected} == expected
    bind.queries()
    with Program() as second:
        assert {name: second.lookup(name.upper()) for name in expected} == expected
    assert bind.queries() == []


def test_cname_chain_gives_canonical_name_and_aliases(bind, daemon, program):
    bind.serve(f"www CNAME cdn\ncdn CNAME host\nhost {RSA.record()}\nhost A 192.0.2.1")
    daemon.start()
    assert program.call("www.example").names == ["host.example"]
    result = program.call("www.example", socket.AF_INET6, call="gethostbyname2")
    assert result.names == ["host.example", "www.example", "cdn.example"]
    assert result.addresses == [RSA.hit]


def test_records_beyond_a_datagram_come_over_tcp(bind, daemon, program):
    identities = [made_up_identity(number) for number in range(8)]
    bind.serve("".join(f"host {each.record()}\n" for each in identities) + "host A 192.0.2.1")
    daemon.start()
    assert program.lookup("host.example") == sorted(each.hit for each in identities)
    assert bind.queries(with_flags=True)[:3] == [
        "host.example HIP +",
        "host.example HIP +E(0)",
        "host.example HIP +T",
    ]


def test_three_records_fit_a_datagram_with_edns(bind, daemon, program):
    bind.serve(
        "".join(f"host {made_up_identity(n).record()}\n" for n in range(3)) + "host A 192.0.2.1"
    )
    daemon.start()
    assert len(program.lookup("host.example")) == 3
    assert bind.queries(with_flags=True)[:3] == [
        "host.example HIP +",
        "host.example HIP +E(0)",
        "host.example A +",
    ]


def test_bad_records_cost_only_themselves(bind, daemon, program):
    off_curve = base64.b64encode(bytes(range(64))).decode()
    bind.serve(
        f"""
        host {RSA.record()}
        host HIP 99 20010021000000000000000000000001 AAAA
        host HIP 3 20010022000000000000000000000001 {off_curve}
        host A 192.0.2.1
    """
    )
    daemon.start()
    assert program.lookup("host.example") == [RSA.hit]
    remarks = " ".join(hipctl("query", "host.example")["remarks"])
    assert "algorithm 99 is unknown" in remarks and "not on the curve" in remarks


def test_without_a_stack_or_for_ipv4_programs_get_plain_addresses(bind, daemon, program):
    bind.serve(f"host {RSA.record()}\nhost A 192.0.2.1")
    daemon.start(handoff="")
    assert program.lookup("host.example") == ["192.0.2.1"]
    daemon.reload()
    assert program.lookup("host.example") == [RSA.hit]
    assert program.lookup("host.example", socket.AF_INET) == ["192.0.2.1"]


def test_mapping_is_withdrawn_and_the_record_fetched_anew_after_its_ttl(bind, daemon, program):
    bind.serve(f"host 1 {RSA.record()}\nhost A 192.0.2.1")
    daemon.start()
    assert program.lookup("host.example") == [RSA.hit]
    first_file = MAPPINGS.open()
    bind.replace("host.example.", 300, ECDSA.record())
    eventually(lambda: mappings_file() == [])
    assert program.lookup("host.example") == [ECDSA.hit]
    # Replaced, not rewritten: a reader in the middle of the old file is not disturbed.
    assert RSA.hit in first_file.read()


def test_slow_name_delays_no_other_and_its_lookups_share_one_query(bind, faulty, daemon, running):
    bind.serve(f"slow {RSA.record()}\nslow A 192.0.2.1\nquick A 192.0.2.2")
    faulty.faults["slow.example HIP"] = "hold"
    write_resolv_conf("nameserver 127.0.0.2\noptions timeout:30")
    daemon.start('[policy.domains]\n"slow.example" = "require"')
    *waiting, other = [running.enter_context(Program()) for _ in range(5)]
    for each in waiting:
        each.begin("slow.example")
    eventually(lambda: hipctl("stats")["lookups_under_way"] == len(waiting))
    assert other.lookup("quick.example") == ["192.0.2.2"]
    faulty.release()
    assert [each.finish().addresses for each in waiting] == [[RSA.hit]] * len(waiting)
    assert faulty.questions().count("slow.example HIP") == 1


def test_next_module_answers_where_there_is_no_opinion(bind, daemon, program):
    bind.serve(
        f"""
        host {RSA.record()}
        host A 192.0.2.1
        printer.local. A 192.0.2.2
        1.2.0.192.in-addr.arpa. PTR host
    """
    )
    assert program.lookup("host.example") == ["192.0.2.1"], "no daemon"
    daemon.start()
    assert program.lookup("printer.local") == ["192.0.2.2"]
    assert program.reverse("192.0.2.1") == "host.example"
    assert not [query for query in bind.queries() if query.endswith("HIP")]
