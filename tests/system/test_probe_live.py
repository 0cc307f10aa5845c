"""hipctl probe against the real stacks."""

import json

import pytest

from harness import hipctl, made_up_identity, run
from harness.cutehip import CuteNode, needs_cutehip
from harness.network import WITHOUT_RAW_SOCKETS, Host
from harness.openhip import RSA_2048, Node, needs_openhip

P256 = ("-type", "ECDSA", "-curve", "1")
P384 = ("-type", "ECDSA", "-curve", "2")
ED25519 = ("-type", "EdDSA", "-curve", "1")
OWN_FORM = ["curve-field", "other-hit"]
OPENHIP_KEYS = {
    "rsa": (RSA_2048, ["rsa-pkcs1"]),
    "p256": ((*P256, "-suite", "2"), OWN_FORM),
    "p384": ((*P384, "-suite", "2"), OWN_FORM),
    "p384-default-suite": (P384, ["ecdsa-sha256", *OWN_FORM]),
    "ed25519": ((*ED25519, "-suite", "5"), ["eddsa-prehash", *OWN_FORM]),
    "ed25519-default-suite": (ED25519, ["eddsa-prehash", *OWN_FORM]),
}


@pytest.fixture
def local(running, tmp_path, daemon):
    """A machine with a daemon, and no stack."""
    daemon.start(handoff="")
    return running.enter_context(Host(tmp_path / "local", 1))


def probe(*options, status=0):
    return hipctl("probe", "peer.example", *options, status=status)


def verdicts(report):
    return {each["locator"]: each["verdict"] for each in report["probes"]}


@needs_openhip
@pytest.mark.parametrize("kind", OPENHIP_KEYS)
def test_openhip_is_proved_by_each_transport(bind, local, running, tmp_path, kind):
    key, deviations = OPENHIP_KEYS[kind]
    peer = running.enter_context(Node(tmp_path / "peer", 2, key))
    local.add_ipv6()
    peer.add_ipv6()
    peer.start()
    bind.serve(
        f"peer {peer.identity.record()}\npeer A {peer.address}\npeer AAAA {peer.ipv6_address}"
    )
    report = probe()
    assert verdicts(report) == {peer.address: "proved", peer.ipv6_address: "proved"}
    for each in report["probes"]:
        assert (each["reply"]["hip_version"], each["reply"]["hit"]) == (1, peer.hit)
        assert [one["code"] for one in each["deviations"]] == ["version-1", *deviations]
    assert verdicts(probe("--udp")) == {peer.address: "proved", peer.ipv6_address: "unreachable"}


@needs_openhip
@pytest.mark.parametrize("kind", ["rsa", "p384"])
def test_openhip_is_proved_through_its_rendezvous_server(bind, local, running, tmp_path, kind):
    key, _ = OPENHIP_KEYS[kind]
    peer = running.enter_context(Node(tmp_path / "peer", 2, key))
    # OpenHIP rejects its own ECDSA signatures, so such a host registers only in permissive mode.
    flags = () if kind == "rsa" else ("-p",)
    rvs = running.enter_context(Node(tmp_path / "rvs", 3)).start("-rvs", *flags)
    bind.serve(f"peer {peer.identity.record('rvs')}\nrvs A {rvs.address}")
    peer.know(rvs)
    peer.start()
    assert "not registered" in " ".join(probe("--timeout", "1", status=5)["causes"])

    run(*peer.enter, "ping", "-c1", "-w20", rvs.lsi)
    unprivileged = run(*WITHOUT_RAW_SOCKETS, "hipctl", "probe", "peer.example", "--udp", "--json")
    with_from = probe("--from", made_up_identity(1).hit)
    for report in (probe(), probe("--udp"), with_from, json.loads(unprivileged.stdout)):
        (only,) = report["probes"]
        assert (only["locator"], only["rvs"]) == (rvs.address, "rvs.example")
        assert (only["verdict"], only["reply"]["address"]) == ("proved", peer.address)


@needs_openhip
def test_stale_record_and_dead_stack(bind, local, running, tmp_path):
    peer = running.enter_context(Node(tmp_path / "peer", 2)).start()
    bind.serve(f"peer {made_up_identity(1).record()}\npeer A {peer.address}")
    assert "another key" in " ".join(probe("--timeout", "1", status=5)["causes"])
    peer.crash()
    assert "no HIP stack runs" in probe(status=5)["probes"][0]["text"]


@needs_cutehip
@pytest.mark.parametrize("key", [("rsa", 2048), ("ecdsa", 256), ("ecdsa", 384)], ids=str)
def test_cutehip_is_proved_to_an_allowed_hit(bind, local, running, tmp_path, key):
    allowed = made_up_identity(1).hit
    peer = running.enter_context(CuteNode(tmp_path / "peer", 2, key)).start(allowed)
    bind.serve(f"peer {peer.identity.record()}\npeer A {peer.address}")
    (only,) = probe("--from", allowed)["probes"]
    assert (only["verdict"], only["reply"]["hip_version"], only["deviations"]) == ("proved", 2, [])
    assert "--from" in " ".join(probe("--timeout", "1", status=5)["causes"])
