"""Processes, users and files in the sandbox."""

import contextlib
import os
import subprocess
import time
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[3]
SERVERS = REPOSITORY / "build/servers"
# An address that a test may give to a server, so that it does not count as a local resolver.
REMOTE = "192.0.2.53"


def run(*command, check=True, **options):
    result = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=120, **options
    )
    assert not check or result.returncode == 0, result
    return result


def eventually(condition, patience=20):
    """Waits for a true value. The patience only ends a hang; it measures nothing."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < patience, "the condition never came true"
        time.sleep(max(0.01, waited / 20))
    return value


def write_resolv_conf(text):
    fresh = Path("/etc/resolv.conf.new")
    fresh.write_text(text + "\n")
    fresh.replace("/etc/resolv.conf")


def write_hosts_line(modules):
    fresh = Path("/etc/nsswitch.conf.new")
    fresh.write_text(f"passwd: files\ngroup: files\nservices: files\nhosts: {modules}\n")
    fresh.replace("/etc/nsswitch.conf")


def server_program(pattern):
    """From the unpacked packages, or from the machine where there is no apt to fetch them."""
    found = [*SERVERS.glob(f"usr/{pattern}"), *SERVERS.glob(pattern), *Path("/usr").glob(pattern)]
    assert found, f"neither {SERVERS} nor /usr has {pattern}; scripts/test fetches it"
    return found[0]


def library_path():
    """Our module, and the modules and libraries of the unpacked packages."""
    patterns = ("lib/*-linux-*", "usr/lib/*-linux-*", "usr/lib/*-linux-*/systemd")
    folders = [str(folder) for pattern in patterns for folder in SERVERS.glob(pattern)]
    return ":".join(["/run/sandbox/lib", *folders])


@contextlib.contextmanager
def link(name, *addresses):
    """A veth that is up, with its other end here too."""
    run("ip", "link", "add", name, "up", "type", "veth", "peer", "name", name + "-peer")
    try:
        run("ip", "link", "set", name + "-peer", "up")
        for address in addresses:
            run("ip", "address", "add", address, "dev", name, *["nodad"] * (":" in address))
        yield
    finally:
        run("ip", "link", "delete", name)


def need_real_root(why):
    if Path("/proc/self/uid_map").read_text().split()[2] == "1":
        pytest.skip(f"{why}, which takes real root")


@contextlib.contextmanager
def as_user(uid, groups=()):
    """Sockets that are connected inside belong to that user."""
    need_real_root("the test acts as a second user")
    own_groups = os.getgroups()
    os.setgroups(groups)
    os.setegid(uid)
    os.seteuid(uid)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(0)
        os.setgroups(own_groups)


class Service(contextlib.AbstractContextManager):
    """A background process with a log file."""

    def __init__(self, log_path):
        self.log_path = log_path
        self.process = None

    def launch(self, *command, ready, **options):
        """Returns once the log holds the text `ready`."""
        with open(self.log_path, "w") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **options,
            )
        eventually(lambda: ready in self.log() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log()
        return self

    def log(self):
        return self.log_path.read_text(errors="replace")

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None

    def __exit__(self, *exception):
        self.kill()
