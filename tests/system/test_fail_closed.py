"""`require` and pins hold whatever breaks, and other names go on resolving."""

import contextlib
import os
import shutil
import signal
import socket
from pathlib import Path

import pytest

from harness import FILE_HANDOFF, Program, REPOSITORY, RUNTIME, STATE
from harness import eventually, hipctl, run, vector, write_resolv_conf

RSA, ECDSA = vector("rsa-2048"), vector("ecdsa-p256")
ZONE = f"db.corp {RSA.record()}\npinned {ECDSA.record()}\n" + "".join(
    f"{name} A 192.0.2.{number}\n{name} AAAA 2001:db8::{number}\n"
    for number, name in enumerate(["db.corp", "pinned", "plain", "db.eu.corp", "a.lab.corp"], 1)
)
RULES = f"""
[policy.domains]
"corp.example" = "require"
"lab.corp.example" = "prefer"
[policy.pins]
"pinned.example" = ["{ECDSA.hit}"]
"""
PLAIN = {
    socket.AF_UNSPEC: ["192.0.2.3", "2001:db8::3"],
    socket.AF_INET: ["192.0.2.3"],
    socket.AF_INET6: ["2001:db8::3"],
}
OWN_RUN = ["unshare", "--mount", "sh", "-c", f'mount -t tmpfs none {RUNTIME} && exec "$@"', "-"]


def stopped(daemon):
    daemon.stop()


def killed(daemon):
    daemon.kill()


def not_yet_started(daemon):
    daemon.stop()
    shutil.rmtree(RUNTIME)


def broken_settings_at_start(daemon):
    daemon.stop()
    daemon.start("[policy")


def handoff_folder_missing(daemon):
    daemon.stop()
    daemon.start(RULES, '[[handoff]]\ntype = "file"\npath = "/run/not-yet/peers"')


def no_unix_sockets(daemon):
    return {"PROBE_WITHOUT_UNIX_SOCKETS": "1"}


def own_run(daemon):
    return {"launcher": OWN_RUN}


@pytest.mark.parametrize("search", ["", "search corp.example"])
@pytest.mark.parametrize(
    "failure",
    [
        stopped,
        killed,
        not_yet_started,
        broken_settings_at_start,
        handoff_folder_missing,
        no_unix_sockets,
        own_run,
    ],
)
def test_matrix(bind, daemon, failure, search):
    bind.serve(ZONE)
    write_resolv_conf("nameserver 127.0.0.1\n" + search)
    daemon.start(RULES)
    strict = ["db.corp.example", "DB.Corp.Example.", "d\\098.corp.example", "pinned.example"]
    with Program(**(failure(daemon) or {})) as program:
        for family, addresses in PLAIN.items():
            never = ["AGAIN"]
            if failure is handoff_folder_missing and family == socket.AF_INET:
                never = ["NODATA"]
            for name in strict + ["db"] * bool(search):
                assert program.lookup(name, family) in never, (name, family)
            assert program.lookup("plain.example", family) == addresses
            assert not program.call("a.lab.corp.example.", family).error
        assert not search or program.call("db.eu").error
        assert program.call("db.corp.example", socket.AF_INET, call="gethostbyname2").error
        assert program.lookup("localhost") == ["127.0.0.1"]


def test_hung_daemon(bind, daemon):
    bind.serve(ZONE)
    daemon.start(RULES).process.send_signal(signal.SIGSTOP)
    cases = [
        (name, family, addresses if name == "plain.example" else "AGAIN")
        for name in ("db.corp.example", "pinned.example", "plain.example")
        for family, addresses in PLAIN.items()
    ]
    with contextlib.ExitStack() as running:
        programs = [running.enter_context(Program()) for _ in cases]
        for program, (name, family, _) in zip(programs, cases):
            program.begin(name, family)
        for program, (_, _, expected) in zip(programs, cases):
            result = program.finish()
            assert (result.error or result.addresses) == expected


def test_default_of_require_spares_only_the_local_names(bind, daemon):
    bind.serve(ZONE + "printer.local. A 192.0.2.9")
    daemon.start('[policy]\ndefault = "require"').stop()
    with Program() as program:
        assert program.lookup("plain.example") == program.lookup("plain") == "AGAIN"
        assert program.lookup("printer.local") == ["192.0.2.9"]
    with Program(HIPRESOLVE_LOCATORS="1") as stack:
        assert stack.lookup("plain.example", socket.AF_INET) == ["192.0.2.3"]


def test_programs_own_search_list_is_held_against_the_rules(bind, daemon):
    bind.serve(ZONE)
    daemon.start(RULES + '[dns]\nanswer = "hip"')
    # In the root zone, `eu` is a name that exists, so that the daemon passes it.
    bind.replace("db.eu.", 300, 'TXT "no address"')
    with Program(LOCALDOMAIN="corp.example") as program:
        assert program.lookup("db.eu", socket.AF_INET) == "AGAIN"
        assert program.lookup("plain.example") == PLAIN[socket.AF_UNSPEC]


def test_rules_follow_the_settings(bind, daemon, program):
    bind.serve(ZONE)
    daemon.start(RULES, preexec_fn=lambda: os.umask(0o077))
    assert (STATE.stat().st_mode & 0o777, (STATE / "rules").stat().st_mode & 0o777) == (
        0o755,
        0o644,
    )
    daemon.reload()
    daemon.kill()
    assert program.lookup("db.corp.example", socket.AF_INET) == ["192.0.2.1"]
    assert not (STATE / "rules").exists()


def test_version_1_of_the_rules_file(bind, daemon, program):
    bind.serve(ZONE)
    write_resolv_conf("nameserver 127.0.0.1\nsearch corp.example")
    daemon.start(RULES).stop()
    sample = (REPOSITORY / "tests/data/state-1/rules").read_text()
    (STATE / "rules").write_text(sample)
    write_resolv_conf("nameserver 127.0.0.1")
    assert program.lookup("db") == program.lookup("pinned.example") == "AGAIN"
    assert not program.call("a.lab.corp.example").error


def test_damaged_rules_refuse_every_name_until_the_daemon_is_back(bind, daemon, program):
    bind.serve(ZONE)
    daemon.start(RULES).stop()
    rules = STATE / "rules"
    rules.write_text(rules.read_text().replace("require corp", "require carp"))
    assert program.lookup("db.corp.example") == program.lookup("plain.example") == "AGAIN"
    daemon.start(RULES)
    assert "damaged" in daemon.log() and "carp" in (STATE / "rules.damaged").read_text()
    daemon.stop()
    assert program.lookup("plain.example") == PLAIN[socket.AF_UNSPEC]


def test_broken_start_shows_and_a_reload_ends_it(bind, daemon, program):
    bind.serve(ZONE)
    daemon.configure("[policy")
    assert run("hipresolved", "--config", daemon.settings_path, check=False).returncode == 1
    daemon.start(RULES).stop()
    daemon.start("[policy")
    assert "hipresolved.toml:1" in hipctl("status")["problems"]["settings"]
    daemon.reload(RULES)
    assert hipctl("status")["problems"] == {}
    assert program.lookup("db.corp.example") == [RSA.hit]


def test_stacks_and_listener_that_cannot_be_used_yet_are_tried_again(
    bind, daemon, program, tmp_path
):
    bind.serve(ZONE)
    folder, command = tmp_path / "later", tmp_path / "later/command"
    handoff = f"""
        [[handoff]]
        type = "file"
        path = "{folder}/peers"
        [[handoff]]
        type = "exec"
        add = ["{command}"]
    """
    with socket.create_server(("127.0.0.55", 53)):
        daemon.start(RULES + '[listener]\naddresses = ["127.0.0.55"]', handoff)
        status = hipctl("status")
    assert "cannot listen" in status["problems"]["listener"]
    assert [stack["connected"] for stack in status["stacks"]] == [False, False]
    assert "No such file" in status["stacks"][0]["problem"]
    assert (
        "No such file"
        in run("hipresolved", "--check-config", "--config", daemon.settings_path).stderr
    )

    folder.mkdir()
    command.symlink_to(shutil.which("true"))
    eventually(lambda: all(stack["connected"] for stack in hipctl("status")["stacks"]))
    eventually(lambda: hipctl("status")["listeners"] == ["127.0.0.55:53"])
    assert program.lookup("db.corp.example") == [RSA.hit]


def test_deep_table_header_is_refused_and_the_daemon_lives(daemon):
    daemon.start()
    daemon.configure("[" + "a." * 40_000 + "a]", FILE_HANDOFF)
    check = run("hipresolved", "--check-config", "--config", daemon.settings_path, check=False)
    assert check.returncode == 1 and "only 16 deep" in check.stderr
    assert "only 16 deep" in hipctl("reload", status=1)["error"]


def test_state_follows_the_runtime_directory(bind, daemon, tmp_path):
    bind.serve(ZONE)
    for variable in ("HIPRESOLVE_RUNTIME_DIR", "HIPRESOLVE_STATE_DIR"):
        moved = {variable: str(tmp_path / variable)}
        daemon.start(RULES, handoff="", env={**os.environ, **moved}).stop()
        with Program(**moved) as program:
            assert program.lookup("db.corp.example") == "AGAIN"
        assert Path(moved[variable], "rules").exists() and not STATE.exists()
