"""The DNS listener, as programs that bypass NSS and OpenHIP's own client use it."""

import ipaddress
import socket
import struct

import dns.flags
import dns.message
import dns.query
import dns.rcode
import pytest

from harness import Program, eventually, hipctl, made_up_identity, mappings_file, run, vector
from harness import write_resolv_conf

LISTENER = "127.0.0.55"
SETTINGS = f'[listener]\naddresses = ["{LISTENER}", "[::1]:5355"]\n'
RSA = vector("rsa-2048")
ZONE = f"""
host {RSA.record()}
host A 192.0.2.1
host AAAA 2001:db8::1
host MX 10 plain
plain A 192.0.2.2
www CNAME plain
2.2.0.192.in-addr.arpa. PTR plain
"""


def ask(name, kind, transport=dns.query.udp, **options):
    return transport(dns.message.make_query(name, kind, **options), LISTENER, timeout=20)


def answers(name, kind, transport=dns.query.udp):
    response = ask(name, kind, transport)
    if response.rcode() != dns.rcode.NOERROR:
        return dns.rcode.to_text(response.rcode())
    return [str(record) for records in response.answer for record in records]


def exchange(wire):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
        client.settimeout(20)
        client.sendto(wire, (LISTENER, 53))
        return client.recv(65535)


def test_is_off_by_default_and_follows_a_reload(bind, daemon):
    bind.serve(ZONE)
    daemon.start()
    assert f"pid={daemon.process.pid}," not in run("ss", "-Hltunp").stdout
    daemon.reload(SETTINGS)
    assert run("dig", "+short", "@::1", "-p5355", "host.example", "AAAA").stdout == RSA.hit + "\n"
    daemon.reload()
    assert f"pid={daemon.process.pid}," not in run("ss", "-Hltunp").stdout


@pytest.mark.parametrize("transport", [dns.query.udp, dns.query.tcp])
def test_gives_the_answers_of_getaddrinfo_and_passes_other_types_through(bind, daemon, transport):
    bind.serve(ZONE)
    daemon.start(SETTINGS)
    assert answers("host.example", "A", transport) == [], "nothing to race against the HIT"
    assert answers("host.example", "AAAA", transport) == [RSA.hit]
    assert answers("www.example", "A", transport) == ["plain.example.", "192.0.2.2"]
    assert answers("www.example", "AAAA", transport) == ["plain.example."]
    assert answers("nobody.example", "A", transport) == "NXDOMAIN"
    assert answers("a.broken", "A", transport) == "SERVFAIL"
    assert answers("host.example", "MX", transport) == ["10 plain.example."]
    assert answers("nobody.example", "MX", transport) == "NXDOMAIN"
    assert answers("2.2.0.192.in-addr.arpa", "PTR", transport) == ["plain.example."]
    assert [mapping["hit"] for mapping in mappings_file()] == [RSA.hit]


def test_serves_a_program_without_the_module_and_never_forwards_to_itself(bind, daemon):
    bind.serve(ZONE)
    write_resolv_conf(f"nameserver {LISTENER}\nnameserver 127.0.0.1")
    daemon.start(SETTINGS)
    with Program("dns") as static:
        assert static.lookup("host.example") == [RSA.hit]
        assert static.lookup("plain.example") == ["192.0.2.2"]
    assert [server["address"] for server in hipctl("status")["servers"]] == ["127.0.0.1:53"]
    write_resolv_conf(f"nameserver {LISTENER}")
    assert answers("host.example", "MX") == answers("plain.example", "A") == "SERVFAIL"
    assert "set dns.servers" in daemon.log()


def test_lsi_and_ptr(bind, daemon):
    bind.serve(ZONE)
    daemon.start(SETTINGS + '[hip]\nlsi_prefix = "1.0.0.0/8"')
    hit_pointer = ipaddress.ip_address(RSA.hit).reverse_pointer
    assert answers(hit_pointer, "PTR") == "NXDOMAIN"
    assert answers("host.example", "A") == [RSA.lsi()]
    for pointer in (hit_pointer, ipaddress.ip_address(RSA.lsi()).reverse_pointer):
        assert answers(pointer, "PTR") == ["host.example."]


def test_policy_holds(bind, daemon):
    bind.serve(ZONE)
    daemon.start(SETTINGS + '[policy.domains]\n"plain.example" = "require"\n"host.example" = "off"')
    assert answers("www.example", "A") == []
    assert answers("host.example", "AAAA") == ["2001:db8::1"]


def test_openhips_malformed_query_gets_one_usable_record_with_the_computed_hit(bind, daemon):
    big = [made_up_identity(number) for number in range(5)]
    bind.serve(
        "www CNAME host\nhost A 192.0.2.1\n"
        + f"host {vector('ecdsa-p256').record()}\n"
        + "".join(f"host {each.record('rvs', hit='2001:10::1')}\n" for each in big)
    )
    daemon.start(SETTINGS)
    question = b"\3www\7example\0" + struct.pack(">HH", 55, 1)
    wire = exchange(struct.pack(">6H", 7, 0x0001, 1, 0, 0, 0) + question)
    assert len(wire) <= 1024 and wire[12 + len(question) :].startswith(b"\xc0\x0c\x00\x37")
    ((record,),) = dns.message.from_wire(wire).answer
    assert str(ipaddress.ip_address(record.hit)) in [each.hit for each in big]
    assert [str(name) for name in record.servers] == ["rvs.example."]
    assert mappings_file() == [], "the stack asks this in the middle of a hand-off"


def test_large_answers_are_truncated_for_udp(bind, daemon):
    bind.serve("".join(f'many A 10.0.0.{n}\nmany TXT "text number {n}"\n' for n in range(60)))
    daemon.start(SETTINGS)
    for kind in ("A", "TXT"):
        assert ask("many.example", kind).flags & dns.flags.TC
        assert len(ask("many.example", kind, use_edns=0, payload=4096).answer[0]) == 60
        assert len(answers("many.example", kind, dns.query.tcp)) == 60


def test_bad_queries_get_the_proper_code(bind, daemon):
    bind.serve(ZONE)
    daemon.start(SETTINGS)
    assert exchange(struct.pack(">6H", 7, 0, 1, 0, 0, 0) + b"\x3f")[3] == dns.rcode.FORMERR
    assert exchange(struct.pack(">6H", 7, 5 << 11, 0, 0, 0, 0))[3] == dns.rcode.NOTIMP
    from_the_future = dns.message.make_query("plain.example", "A", use_edns=0)
    from_the_future.ednsflags = 1 << 16
    assert dns.message.from_wire(exchange(from_the_future.to_wire())).rcode() == dns.rcode.BADVERS
    assert ask("example", "AXFR").rcode() == dns.rcode.REFUSED


def test_tcp_queries_may_be_pipelined_and_cut_anywhere(bind, daemon):
    bind.serve(ZONE)
    daemon.start(SETTINGS)
    wires = [dns.message.make_query(f"n{n}.example", "A", id=n).to_wire() for n in range(50)]
    stream = b"".join(struct.pack(">H", len(wire)) + wire for wire in wires)
    with socket.create_connection((LISTENER, 53), timeout=20) as client:
        for offset in range(0, len(stream), 7):
            client.sendall(stream[offset : offset + 7])
        client.shutdown(socket.SHUT_WR)
        assert sorted(dns.query.receive_tcp(client)[0].id for _ in wires) == list(range(50))
        assert client.recv(1) == b""


def test_negative_answers_carry_an_soa(bind, daemon):
    bind.serve(ZONE)
    daemon.start(SETTINGS)
    for name, kind in [
        ("nobody.example", "A"),
        ("plain.example", "AAAA"),
        ("plain.example", "HIP"),
    ]:
        ((soa,),) = ask(name, kind).authority
        assert str(soa.rname) == "hostmaster.invalid."
    ((soa,),) = ask("host.example", "A").authority
    assert str(soa.mname) == "hipresolved.invalid."


def test_repeated_responses_age_rotate_and_follow_a_flush(bind, daemon):
    bind.serve("www CNAME pool\n" + "".join(f"pool A 192.0.2.{n}\n" for n in (1, 2, 3)))
    daemon.start(SETTINGS, handoff="")

    def addresses():
        return ask("www.example", "A").answer[-1]

    assert len({str(addresses()[0]) for _ in range(9)}) == 3
    eventually(lambda: addresses().ttl < 299)
    assert bind.queries().count("www.example A") == 1
    bind.replace("pool.example.", 300, "A 192.0.2.9")
    hipctl("flush")
    assert [str(record) for record in addresses()] == ["192.0.2.9"]
