"""Subscribers, commands, LSIs and reverse lookups, with the real daemon."""

import itertools
import json
import os
import socket
import subprocess
import sys
import time
import xml.etree.ElementTree as xml

import pytest

from harness import (
    FILE_HANDOFF,
    REPOSITORY,
    Program,
    Service,
    Varlink,
    as_user,
    eventually,
    hipctl,
    made_up_identity,
    mappings_file,
    vector,
)

RSA = vector("rsa-2048")
HOST = f"host {RSA.record()}\nhost A 192.0.2.1\n"


def exec_handoff(tmp_path, script, **settings):
    """Runs the shell text with the verb, HIT, locator and RVS as $1 to $4, in tmp_path."""
    path = tmp_path / "stack"
    path.write_text(f"#!/bin/sh\ncd {tmp_path}\n{script}\n")
    path.chmod(0o755)
    commands = "".join(
        f'{verb} = ["{path}", "{verb}", "{{hit}}", "{{locator}}", "{{rvs}}"]\n'
        for verb in ("add", "remove")
    )
    return (
        '[[handoff]]\ntype = "exec"\n'
        + commands
        + "".join(f"{key} = {value}\n" for key, value in settings.items())
    )


def subscribe(running):
    connection = running.enter_context(Varlink())
    connection.request("Subscribe", more=True)
    return connection


def acknowledgement(event, **extra):
    return {"subscription": event["subscription"], "sequence": event["sequence"], **extra}


def test_example_subscriber_sees_snapshot_add_update_and_remove(
    bind, daemon, program, running, tmp_path
):
    other = made_up_identity(1)
    bind.serve(HOST + f"other {other.record()}\nother A 192.0.2.5")
    daemon.start()
    program.lookup("other.example")
    daemon.reload(handoff="")
    subscriber = running.enter_context(Service(tmp_path / "subscriber.log"))
    subscriber.launch(sys.executable, REPOSITORY / "examples/subscriber.py", ready="synchronized")

    assert program.lookup("host.example") == [RSA.hit]
    bind.replace("host.example.", 300, "A 192.0.2.2")
    hipctl("flush", "host.example")
    assert program.lookup("host.example") == [RSA.hit]
    daemon.reload('[policy.domains]\n"host.example" = "off"', handoff="")
    eventually(lambda: "remove" in subscriber.log())
    assert subscriber.log().splitlines() == [
        f"snapshot {other.hit} 192.0.2.5",
        "synchronized",
        f"add {RSA.hit} 192.0.2.1",
        f"update {RSA.hit} 192.0.2.2",
        f"remove {RSA.hit} 192.0.2.2",
    ]

    assert program.lookup("other.example") == [other.hit]
    subscriber.kill()
    eventually(lambda: hipctl("status")["stacks"] == [])
    assert program.lookup("other.example") == ["192.0.2.5"], "not even from the module's cache"


def test_program_waits_for_the_acknowledgement(bind, daemon, program, running):
    bind.serve(HOST + f"other {made_up_identity(1).record()}\nother A 192.0.2.5")
    daemon.start("[hip]\nhandoff_wait_ms = 30000", handoff="")
    stack = subscribe(running)
    assert stack.reply()["parameters"]["event"] == "synchronized"
    for name, taken, expected in [("host", True, RSA.hit), ("other", False, "192.0.2.5")]:
        program.begin(name + ".example")
        event = stack.reply()["parameters"]
        assert hipctl("stats")["lookups_under_way"] == 1
        with Varlink() as second:
            assert second.call("Acknowledge", acknowledgement(event, taken=taken)) == {
                "parameters": {}
            }
        assert program.finish().addresses == [expected]


def test_slow_subscriber_is_dropped_and_resynchronises(bind, daemon, program, running):
    bind.serve(HOST)
    daemon.start("[hip]\nhandoff_wait_ms = 100", handoff="")
    stack = subscribe(running)
    stack.reply()
    assert program.lookup("host.example") == ["192.0.2.1"]
    assert stack.reply()["parameters"]["event"] == "add"
    assert stack.reply()["error"] == "org.hipresolve.Resolver.TooSlow"
    assert hipctl("status")["stacks"] == []

    snapshot = stack.call("Subscribe", more=True)["parameters"]
    assert (snapshot["event"], snapshot["mapping"]["hit"]) == ("snapshot", RSA.hit)
    stack.request("Acknowledge", acknowledgement(snapshot), oneway=True)
    eventually(lambda: program.lookup("host.example") == [RSA.hit])


def test_large_snapshot_arrives_whole(bind, daemon, program, running, tmp_path):
    identities = [made_up_identity(number) for number in range(300)]
    bind.serve(
        "".join(f"h{number} {each.record('rvs')}\n" for number, each in enumerate(identities))
        + "rvs A 192.0.2.1"
    )
    daemon.start()
    for number in range(len(identities)):
        program.lookup(f"h{number}.example")
    subscriber = running.enter_context(Service(tmp_path / "subscriber.log"))
    subscriber.launch(sys.executable, REPOSITORY / "examples/subscriber.py", ready="synchronized")
    expected = sorted(each.hit for each in identities)
    assert sorted(line.split()[1] for line in subscriber.log().splitlines()[:-1]) == expected
    assert sorted(each["hit"] for each in hipctl("mappings")["mappings"]) == expected
    assert sorted(each["hit"] for each in mappings_file()) == expected


def test_version_1_of_the_mappings_file(bind, daemon, program):
    bind.serve(f"host {RSA.record('rvs')}\nrvs A 192.0.2.7")
    daemon.start('[hip]\nlsi_prefix = "1.0.0.0/8"')
    assert program.lookup("host.example") == [RSA.hit]
    (mapping,) = mappings_file()
    released = json.loads((REPOSITORY / "tests/data/release-0.1/mappings.json").read_text())
    (expected,) = released["mappings"]
    for each in (mapping, expected):
        time.strptime(each.pop("expires_at"), "%Y-%m-%dT%H:%M:%SZ")
    assert {field: mapping.get(field) for field in expected} == expected


def test_monitor_is_no_stack(bind, daemon, program, running):
    bind.serve(HOST)
    daemon.start(handoff="")
    monitor = running.enter_context(Varlink())
    assert monitor.call("Monitor", more=True)["parameters"]["event"] == "started"
    assert program.lookup("host.example") == ["192.0.2.1"]
    assert monitor.reply()["parameters"]["lookup"]["name"] == "host.example"


needs_any_name = pytest.mark.skipif(
    subprocess.call(["pkg-config", "--atleast-version=1.28", "libcares"]) == 0,
    reason="from 1.28, c-ares asks for no name with a space",
)


@pytest.mark.parametrize(
    "tail", ["x", pytest.param(r"x\032\;touch\032owned", marks=needs_any_name)]
)
def test_command_runs_for_each_locator_before_the_answer(bind, daemon, program, tmp_path, tail):
    hostile = f"-{tail}"
    bind.serve(f"host {RSA.record('rvs', hostile)}\nrvs A 192.0.2.1\n{hostile} A 192.0.2.2")
    daemon.start(
        "[hip]\nhandoff_wait_ms = 30000", exec_handoff(tmp_path, r'printf "%s\n" "$# $*" >>calls')
    )
    calls = tmp_path / "calls"
    second = rf"4 add {RSA.hit} 192.0.2.2 \045{tail}.example"
    assert program.lookup("host.example") == [RSA.hit]
    assert calls.read_text().splitlines() == [f"4 add {RSA.hit} 192.0.2.1 rvs.example", second]

    calls.unlink()
    hipctl("flush")
    assert program.lookup("host.example") == [RSA.hit]
    assert not calls.exists(), "nothing changed"

    bind.replace("rvs.example.", 0, "A 192.0.2.3")
    hipctl("flush")
    assert program.lookup("host.example") == [RSA.hit]
    assert calls.read_text().splitlines() == [
        f"4 remove {RSA.hit} 192.0.2.1 rvs.example",
        f"4 add {RSA.hit} 192.0.2.3 rvs.example",
        second,
    ]


def test_command_that_fails_or_is_missing_has_not_taken(bind, daemon, program, tmp_path):
    bind.serve(HOST)
    daemon.start(handoff=exec_handoff(tmp_path, "exit 3"))
    assert program.lookup("host.example") == ["192.0.2.1"]
    eventually(lambda: "ended with status 3" in daemon.log())
    daemon.reload('[policy]\ndefault = "require"', '[[handoff]]\ntype = "exec"\nadd = ["/no/such"]')
    assert program.lookup("host.example") == "AGAIN"
    assert "the command /no/such is missing" in daemon.log()


def test_hung_command_is_killed_with_its_children(bind, daemon, program, tmp_path):
    bind.serve(HOST)
    daemon.start(
        handoff=exec_handoff(tmp_path, "sleep 600 & echo $! >child; wait", timeout_ms=1500)
    )
    assert program.lookup("host.example") == ["192.0.2.1"]
    eventually(lambda: "ran out of time" in daemon.log())
    child = (tmp_path / "child").read_text().strip()
    eventually(lambda: not os.path.exists(f"/proc/{child}"))


def test_commands_run_no_more_than_allowed_at_once(bind, daemon, running, tmp_path):
    identities = [made_up_identity(number) for number in range(6)]
    bind.serve("".join(f"host {each.record()}\n" for each in identities) + "host A 192.0.2.1")
    script = (
        "echo 1 >>steps; until [ $(wc -l <steps) -ge 2 ]; do :; done; sleep .1; echo -1 >>steps"
    )
    daemon.start("[hip]\nhandoff_wait_ms = 30000", exec_handoff(tmp_path, script, concurrency=2))
    assert len(running.enter_context(Program()).lookup("host.example")) == len(identities)
    assert max(itertools.accumulate(map(int, (tmp_path / "steps").read_text().split()))) == 2
    pid = daemon.process.pid
    eventually(lambda: open(f"/proc/{pid}/task/{pid}/children").read() == "")  # no zombies


def test_command_that_resolves_the_name_gets_locators(bind, daemon, program, tmp_path):
    bind.serve(HOST)
    daemon.start(
        "[hip]\nhandoff_wait_ms = 30000", exec_handoff(tmp_path, "getent ahosts host.example >seen")
    )
    assert program.lookup("host.example") == [RSA.hit]
    assert (tmp_path / "seen").read_text().startswith("192.0.2.1 ")


def test_locators_variable_gives_the_rendezvous_server_and_starts_no_handoff(bind, daemon):
    bind.serve(f"host {RSA.record('rvs')}\nrvs A 192.0.2.7")
    daemon.start()
    with Program(HIPRESOLVE_LOCATORS="1") as stack:
        assert stack.lookup("host.example") == ["192.0.2.7"]
    assert mappings_file() == []


def test_lsi_and_reverse_lookups(bind, daemon, program):
    bind.serve(HOST + f"copycat {RSA.record()}\ncopycat A 203.0.113.66")
    daemon.start('[hip]\nlsi_prefix = "1.0.0.0/8"')
    assert program.reverse(RSA.hit) == "HOST_NOT_FOUND"
    assert program.lookup("host.example", socket.AF_INET) == [RSA.lsi()]
    assert program.lookup("copycat.example") == [RSA.hit]
    for address in (RSA.hit, RSA.lsi()):
        assert program.reverse(address) == "host.example"
        (mapping,) = hipctl("mappings", address)["mappings"]
        assert (mapping["lsi"], mapping["locators"][0]["address"]) == (RSA.lsi(), "192.0.2.1")
    assert "no mapping" in hipctl("mappings", "1.2.3.4", status=1)["error"]


def test_second_identity_of_an_lsi_collision_gets_none(bind, daemon, program):
    seen = {}
    for second in map(made_up_identity, itertools.count()):
        if (first := seen.setdefault(second.lsi(), second)) is not second:
            break
    bind.serve(
        f"first {first.record()}\nfirst A 192.0.2.1\nsecond {second.record()}\nsecond A 192.0.2.2"
    )
    daemon.start('[hip]\nlsi_prefix = "1.0.0.0/8"')
    assert program.lookup("first.example", socket.AF_INET) == [first.lsi()]
    assert program.lookup("second.example", socket.AF_INET) == ["192.0.2.2"]
    assert program.lookup("second.example") == [second.hit]
    assert program.reverse(first.lsi()) == "first.example"
    assert f"LSI collision: {first.lsi()}" in daemon.log()


def test_hip_version_1_with_every_file_format(bind, daemon, program, tmp_path):
    dsa = vector("dsa-1024-hipv1")
    bind.serve(f"host {dsa.record()}\nhost {vector('ecdsa-p256').record()}\nhost A 192.0.2.1")
    daemon.start(
        "[hip]\nversion = 1",
        FILE_HANDOFF
        + "".join(
            f'[[handoff]]\ntype = "file"\nformat = "{name}"\npath = "{tmp_path / name}"\n'
            for name in ("hipl", "cutehip", "openhip")
        ),
    )
    assert program.lookup("host.example") == [dsa.hit]
    assert program.reverse(dsa.hit) == "host.example"
    assert (tmp_path / "hipl").read_text() == f"{dsa.hit} host.example\n"
    assert (
        tmp_path / "cutehip"
    ).read_text() == "2001:001a:82b5:4f0f:0155:15f7:bf4c:8cd8 192.0.2.1\n"
    assert xml.parse(tmp_path / "openhip").findtext("host_identity/HIT") == dsa.hit


def test_opportunistic_tells_the_stack_of_a_null_hit(bind, daemon, program):
    bind.serve("plain A 192.0.2.2")
    daemon.start('[policy]\ndefault = "opportunistic"')
    assert program.lookup("plain.example") == ["192.0.2.2"]
    (mapping,) = mappings_file()
    assert (mapping["name"], mapping["hit"], mapping["host_identity"]) == (
        "plain.example",
        "::",
        None,
    )


def test_users_take_turns_at_the_commands(bind, daemon, program, running, tmp_path):
    bind.serve(HOST + "".join(f"crowd {made_up_identity(n).record('host')}\n" for n in range(8)))
    script = "until [ -e go ]; do sleep .01; done; echo $2 >>calls"
    daemon.start("[hip]\nhandoff_wait_ms = 30000", exec_handoff(tmp_path, script, concurrency=1))
    with as_user(4000):
        crowd = running.enter_context(Varlink())
    crowd.request("Resolve", {"name": "crowd.example"})
    eventually(lambda: hipctl("status")["mappings"] == 8)
    program.begin("host.example")
    eventually(lambda: hipctl("status")["mappings"] == 9)
    (tmp_path / "go").touch()
    assert program.finish().addresses == [RSA.hit]
    assert (tmp_path / "calls").read_text().split()[1] == RSA.hit
