"""systemd-resolved with its bus, and dnsmasq, as scripts/unpack-servers leaves them."""

import contextlib
import os
import shutil
from pathlib import Path

from .machine import Service, eventually, library_path, need_real_root, run, server_program

BUS_SETTINGS = """<busconfig>
  <type>system</type>
  <listen>unix:path=/run/dbus/system_bus_socket</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""


def with_libraries():
    return {**os.environ, "LD_LIBRARY_PATH": library_path(), "SYSTEMD_LOG_TARGET": "console"}


def resolvectl(*arguments, check=True):
    return run(server_program("bin/resolvectl"), *arguments, check=check, env=with_libraries())


def system_bus(directory):
    os.makedirs("/run/dbus", exist_ok=True)
    (directory / "bus.conf").write_text(BUS_SETTINGS)
    return Service(directory / "bus.log").launch(
        server_program("bin/dbus-daemon"),
        f"--config-file={directory / 'bus.conf'}",
        "--print-address",
        ready="unix:path",
    )


@contextlib.contextmanager
def systemd_resolved(directory, settings):
    """It sends nothing unless some link other than loopback has an address, and caches nothing
    that comes from a server on loopback."""
    need_real_root("systemd-resolved changes to a user of its own")
    if "systemd-resolve:" not in Path("/etc/passwd").read_text():
        with open("/etc/passwd", "a") as users:
            users.write("systemd-resolve:x:4001:4001::/:/bin/false\n")
    for folder in ("/etc/systemd", "/run/systemd"):
        shutil.rmtree(folder, ignore_errors=True)
        os.makedirs(folder)
    Path("/etc/systemd/resolved.conf").write_text(
        f"[Resolve]\nDNS=\nFallbackDNS=\nDNSSEC=no\nLLMNR=no\nMulticastDNS=no\n{settings}\n"
    )
    with system_bus(directory), Service(directory / "resolved.log") as resolved:
        resolved.launch(
            server_program("lib/systemd/systemd-resolved"),
            ready="Using system hostname",
            env=with_libraries(),
        )
        eventually(lambda: resolvectl("dns", check=False).returncode == 0)
        yield resolved


def dnsmasq(directory, address, *options):
    return Service(directory / "dnsmasq.log").launch(
        "dnsmasq",
        "--no-daemon",
        "--conf-file=/dev/null",
        "--no-resolv",
        "--no-hosts",
        "--bind-interfaces",
        f"--listen-address={address}",
        *options,
        ready="started",
    )
