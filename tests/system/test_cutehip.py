"""Programs connect by name over a real CuteHIP, which our launcher feeds."""

import sys

import pytest

from harness import eventually, hipctl, run, vector
from harness.cutehip import FOLDER, LAUNCHER, CuteNode, needs_cutehip
from harness.network import Capture, fetch

pytestmark = needs_cutehip

SECRET = "the content of the page, which must not show on the link"


@pytest.fixture
def local(running, tmp_path):
    return running.enter_context(CuteNode(tmp_path / "local", 1))


@pytest.fixture
def add_peer(local, running, tmp_path):
    """Starts a node with a web server, which the local node may call."""

    def add(number, **options):
        node = running.enter_context(CuteNode(tmp_path / f"peer{number}", number, **options))
        running.enter_context(node.web_server(SECRET))
        return node.start("# the local node", local.identity.hit)

    return add


def publish(bind, name, node, ttl=300):
    bind.replace(f"{name}.example.", ttl, node.identity.record())
    bind.replace(f"{name}.example.", ttl, f"A {node.address}")


def assert_fetched_over_hip(name, peer):
    with Capture(peer.port) as link:
        assert fetch(name, "--write-out", " %{remote_ip}") == f"{SECRET} {peer.identity.hit}"
    assert "ESP" in link.protocols() and link.protocols() <= {"HIP", "ESP"}
    assert not any(SECRET.encode() in frame for frame in link.frames)


@pytest.mark.parametrize("key", [("rsa", 2048), ("ecdsa", 256), ("ecdsa", 384)], ids=str)
def test_curl_reaches_a_peer_unknown_at_start_and_again_after_the_ttl(
    bind, daemon, local, add_peer, key
):
    bind.serve()
    daemon.start(handoff="")
    local.start()
    peer = add_peer(2, key=key)
    publish(bind, "peer", peer, ttl=2)
    assert_fetched_over_hip("peer.example", peer)

    eventually(lambda: not hipctl("mappings")["mappings"])
    bind.queries()
    assert_fetched_over_hip("peer.example", peer)
    assert "peer.example HIP" in bind.queries()
    assert "key" not in local.log().lower(), "CuteHIP's own log level shows session keys"


def test_new_peer_is_learnt_after_the_daemon_restarts(bind, daemon, local, add_peer):
    bind.serve()
    daemon.start(handoff="")
    local.start()
    daemon.kill()
    daemon.start(handoff="")
    eventually(lambda: local.log().count("synchronized") == 2)
    peer = add_peer(2)
    publish(bind, "peer", peer)
    assert_fetched_over_hip("peer.example", peer)


def test_probe_as_the_local_stack_leaves_its_association_alone(bind, daemon, local, add_peer):
    bind.serve()
    daemon.start(handoff="")
    local.start()
    peer = add_peer(2)
    publish(bind, "peer", peer)
    assert_fetched_over_hip("peer.example", peer)
    assert hipctl("probe", "peer.example", "--from", local.identity.hit)["result"] == "proved"
    assert_fetched_over_hip("peer.example", peer)


def test_hosts_that_cutehip_cannot_reach_are_not_taken(bind, daemon, local, program):
    bind.serve(
        f"""
        six {vector("ecdsa-p256").record()}
        six AAAA 2001:db8::2
        dsa {vector("dsa-1024").record()}
        dsa A 192.0.2.2
    """
    )
    daemon.start(handoff="")
    local.start()
    assert program.lookup("six.example") == ["2001:db8::2"]
    assert program.lookup("dsa.example") == ["192.0.2.2"]


def test_launcher_names_what_is_wrong_with_its_input(tmp_path):
    def complaint(*arguments):
        result = run(sys.executable, LAUNCHER, *arguments, check=False, cwd=tmp_path)
        assert result.returncode == 1 and "Traceback" not in result.stderr, result
        return result.stderr

    hipctl("keygen", tmp_path / "good.pem", "--type", "ecdsa")
    hipctl("keygen", tmp_path / "ed25519.pem", "--type", "ed25519")
    run("openssl", "pkey", "-in", "good.pem", "-pubout", "-out", "public.pem", cwd=tmp_path)
    (tmp_path / "callers").write_text("any\n192.0.2.1\n")
    assert "has no cutehipd.py" in complaint(tmp_path, "--key", "good.pem")
    assert "No such file" in complaint(FOLDER, "--key", "missing.pem")
    for key in ("ed25519.pem", "public.pem", "callers"):
        assert "no unencrypted private RSA" in complaint(FOLDER, "--key", key)
    assert "callers:2: '192.0.2.1' is neither" in complaint(
        FOLDER, "--key", "good.pem", "--callers", "callers"
    )
