"""The example subscriber outlives the daemon."""

import signal
import sys

import pytest

from harness import REPOSITORY, RUNTIME, Service, eventually, hipctl, made_up_identity, run

SUBSCRIBER = (sys.executable, REPOSITORY / "examples/subscriber.py")
KEPT, GONE = made_up_identity(1), made_up_identity(2)
ZONE = f"kept {KEPT.record()}\nkept A 192.0.2.1\ngone {GONE.record()}\ngone A 192.0.2.2"
WAITING = f"waiting for hipresolved at {RUNTIME}/control"


@pytest.fixture
def subscriber(running, tmp_path):
    return running.enter_context(Service(tmp_path / "subscriber.log"))


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_resynchronises_after_a_restart(bind, daemon, program, subscriber, end):
    bind.serve(ZONE)
    daemon.start(handoff="")
    subscriber.launch(*SUBSCRIBER, ready="synchronized")
    assert program.lookup("kept.example") == [KEPT.hit]
    assert program.lookup("gone.example") == [GONE.hit]
    getattr(daemon, end)()
    eventually(lambda: WAITING in subscriber.log())

    # The world changes before the subscriber is back.
    subscriber.process.send_signal(signal.SIGSTOP)
    bind.replace("kept.example.", 300, "A 192.0.2.9")
    bind.replace("gone.example.", 300, "HIP")
    daemon.start()
    assert program.lookup("kept.example") == [KEPT.hit]
    subscriber.process.send_signal(signal.SIGCONT)
    eventually(lambda: subscriber.log().count("synchronized") == 2)
    assert subscriber.log().splitlines()[3:] == [
        WAITING,
        f"snapshot {KEPT.hit} 192.0.2.9",
        f"remove {GONE.hit} 192.0.2.2",
        "synchronized",
    ]
    daemon.reload(handoff="")
    assert program.lookup("kept.example") == [KEPT.hit], "it counts as a stack again"


def test_waits_for_a_daemon_that_starts_later(bind, daemon, program, subscriber):
    bind.serve(ZONE)
    subscriber.launch(*SUBSCRIBER, ready=WAITING)
    daemon.start(handoff="")
    eventually(lambda: "synchronized" in subscriber.log())
    assert program.lookup("kept.example") == [KEPT.hit]


def test_missing_command_is_an_error_not_an_outage(bind, daemon):
    bind.serve(ZONE)
    daemon.start()
    hipctl("query", "kept.example")
    result = run(*SUBSCRIBER, "/no/tool", check=False)
    assert result.returncode == 1
    assert result.stderr == "subscriber.py: [Errno 2] No such file or directory: '/no/tool'\n"
