"""hipctl probe over real sockets, against replayed packets. test_probe_live.py has real stacks."""

import json
import re
import socket

import pytest

from harness import hipctl, made_up_identity, run
from harness.network import WITHOUT_RAW_SOCKETS, Host
from harness.replayer import CAPTURES, HIP_PORT, Replayer, captured_r1, captured_record

PEER, PEER_V6, RELAY, NO_STACK = "192.0.2.2", "2001:db8::2", "192.0.2.3", "192.0.2.4"
RELAYED = "openhip-rsa-relayed"  # its record names r.example, and its VIA_RVS has RELAY
ALLOWED = made_up_identity(1).hit
BRIEFLY = ("--timeout", "0.3")
ZONE = f"""
    peer {captured_record("cutehip-p256")}
    peer A {PEER}
    peer AAAA {PEER_V6}
    open {captured_record("openhip-p384")}
    open A {PEER}
    both {captured_record("cutehip-p256")}
    both {captured_record("cutehip-rsa")}
    both A {PEER}
    mobile {captured_record(RELAYED)}
    r A {RELAY}
    dead {captured_record("cutehip-rsa")}
    dead A {NO_STACK}
    dead AAAA 2001:db8:1::1
    plain A {PEER}
"""


@pytest.fixture
def responder(bind, daemon, running, tmp_path):
    """It answers for every captured identity. The local machine has no stack."""
    local = running.enter_context(Host(tmp_path / "local", 1))
    peer = running.enter_context(Host(tmp_path / "peer", 2))
    for host in (local, peer):
        host.add_ipv6()
    for address in (RELAY, NO_STACK):
        peer.ip(f"address add {address}/24 dev eth0")
    bind.serve(ZONE)
    daemon.start(handoff="")
    replayer = running.enter_context(Replayer(peer, (PEER, PEER_V6, RELAY), RELAY))
    replayer.answers = [captured_r1(each) for each in CAPTURES]
    return replayer


def probe(name, *options, status=0):
    return hipctl("probe", name + ".example", *options, status=status)


def unprivileged_probe(name, *options, status=0):
    command = ("hipctl", "probe", name + ".example", "--json", *options)
    result = run(*WITHOUT_RAW_SOCKETS, *command, check=False)
    assert result.returncode == status, result
    return json.loads(result.stdout)


def verdicts(report):
    return sorted(each["verdict"] for each in report["probes"])


def with_bit_flipped(packet, position):
    changed = bytearray(packet)
    changed[position] ^= 1
    return bytes(changed)


def test_each_locator_is_proved_by_each_transport(responder):
    for transport, report in [("ip", probe("peer")), ("udp", unprivileged_probe("peer", "--udp"))]:
        assert (report["name"], report["result"]) == ("peer.example", "proved")
        assert {each["locator"] for each in report["probes"]} == {PEER, PEER_V6}
        for each in report["probes"]:
            hit = CAPTURES["cutehip-p256"]["hit"]
            assert each["reply"].pop("time_ms") > 0
            assert each == {
                "hit": hit,
                "algorithm": "ECDSA",
                "locator": each["locator"],
                "rvs": None,
                "verdict": "proved",
                "text": "proved",
                "reply": {
                    "address": each["locator"],
                    "hit": hit,
                    "transport": transport,
                    "hip_version": 2,
                },
                "deviations": [],
            }
    assert {each.packet[2] for each in responder.received} == {1}, "only I1s are ever sent"
    assert hipctl("mappings")["mappings"] == []

    sent = len(responder.received)
    assert "--udp" in unprivileged_probe("peer", status=4)["error"]
    assert len(responder.received) == sent


def test_version_1_follows_version_2_and_deviations_are_named(responder):
    lines = run("hipctl", "probe", "open.example").stdout.splitlines()
    assert [each.version for each in responder.received][:2] == [2, 1]
    assert lines[0] == CAPTURES["openhip-p384"]["hit"] + " (ECDSA)"
    assert re.fullmatch(
        rf"  {PEER}  direct  [\d.]+ ms  HIPv1  proved, but as 2001:22:ca5:848b:\S+", lines[1]
    )
    assert "OpenHIP" in lines[2] and "programs cannot reach it by name" in lines[-2]
    assert lines[-1].endswith("but not the HIT that programs get")

    responder.received.clear()
    probe("open", "--hip-version", "1")
    assert {each.version for each in responder.received} == {1}


def test_answer_through_a_rendezvous_server_is_heard(responder):
    reports = [probe("mobile"), probe("mobile", "--udp"), unprivileged_probe("mobile", "--udp")]
    with socket.socket(type=socket.SOCK_DGRAM) as local_stack:
        local_stack.bind(("", HIP_PORT))
        reports.append(probe("mobile"))
        unheard = unprivileged_probe("mobile", "--udp", *BRIEFLY, status=5)
    for report in reports:
        (only,) = report["probes"]
        assert (only["locator"], only["rvs"], only["verdict"]) == (RELAY, "r.example", "proved")
        assert (only["reply"]["address"], only["reply"]["transport"]) == (PEER, "udp")
    assert "port 10500, which is in use" in unheard["causes"][0]
    assert {each.address for each in responder.received} == {RELAY}


def test_from_sets_the_sender_and_credits_only_the_locator_that_was_used(bind, responder):
    responder.ignores = lambda received: received.sender != ALLOWED
    assert "--from" in " ".join(probe("peer", *BRIEFLY, status=5)["causes"])
    assert verdicts(probe("peer", "--from", ALLOWED)) == ["proved", "proved"]

    # A second address of the server relays nothing, though the same R1 would fit its I1.
    bind.replace("r.example.", 300, f"AAAA {PEER_V6}")
    responder.ignores = lambda received: received.address != RELAY
    report = probe("mobile", "--from", ALLOWED, "--timeout", "1")
    assert {each["locator"]: each["verdict"] for each in report["probes"]} == {
        RELAY: "proved",
        PEER_V6: "silent",
    }


def test_altered_answer_outweighs_a_proved_identity(responder):
    good, r1 = captured_r1("cutehip-p256"), captured_r1("cutehip-rsa")
    key_at = r1.index(bytes.fromhex(CAPTURES["cutehip-rsa"]["hip_record"])[-32:])
    for verdict, altered in {
        "wrong_key": with_bit_flipped(r1, key_at),
        "bad_signature": with_bit_flipped(r1, -20),
        "malformed": r1[:-8],
    }.items():
        responder.answers = [good, altered]
        report = probe("both", status=1)
        assert (report["result"], verdicts(report)) == ("contradicted", sorted(["proved", verdict]))

    responder.answers = [good]
    assert verdicts(probe("both", "--timeout", "1")) == ["proved", "silent"]


def test_silence_costs_few_packets_and_a_lost_one_is_repeated(responder):
    responder.spoils_checksum = True  # damage on the way is no bad signature
    report = probe("peer", *BRIEFLY, status=5)
    assert (report["result"], verdicts(report)) == ("silent", ["silent", "silent"])
    assert "another key than its record" in " ".join(report["causes"])
    for address in (PEER, PEER_V6):
        assert 1 <= sum(each.address == address for each in responder.received) <= 6

    responder.spoils_checksum = False
    responder.received.clear()
    responder.ignores = lambda received: received is responder.received[0]
    assert verdicts(probe("both", "--hip-version", "2", "--timeout", "1")) == ["proved", "proved"]
    assert len(responder.received) == 3


def test_what_cannot_be_probed_says_why(responder):
    for options, refusal in [((), "no HIP stack runs"), (("--udp",), "no HIP stack takes it")]:
        texts = {
            each["locator"]: each["text"] for each in probe("dead", *options, status=5)["probes"]
        }
        assert refusal in texts[NO_STACK]
        assert texts["2001:db8:1::1"] == "unreachable: Network is unreachable"
    assert "has no HIP record" in probe("plain", status=1)["error"]
    assert "no HIP identity" in probe("missing", status=1)["error"]
    assert "no HIP identity" in hipctl("probe", "host.broken", status=5)["error"]
    assert "is not a HIT" in probe("peer", "--from", "192.0.2.1", status=2)["error"]
    for timeout in ("0", "nan", "61"):
        assert "0.1 to 60" in probe("peer", "--timeout", timeout, status=2)["error"]
    assert responder.received == []


def test_a_zone_cannot_make_it_flood(bind, daemon):
    identities = "".join(f"many {made_up_identity(n).record()}\n" for n in range(5))
    bind.serve(identities + "".join(f"many A 127.0.1.{n}\n" for n in range(1, 31)))
    daemon.start(handoff="")
    assert verdicts(probe("many", "--udp", *BRIEFLY, status=5)).count("skipped") == 150 - 128
