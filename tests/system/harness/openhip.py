"""Unmodified OpenHIP nodes on a bridge. The first runs in the sandbox itself, beside the daemon."""

import base64
import contextlib
import os
import socket
import subprocess
import threading
import xml.etree.ElementTree as xml
from pathlib import Path

from .identities import Identity
from .machine import Service, eventually, run

BINARIES = os.environ.get("OPENHIP_DIR")
LISTENER = "127.0.0.55"


class Node(Service):
    def __init__(self, directory, number, key=("-type", "RSA", "-bits", "2048")):
        directory.mkdir()
        super().__init__(directory / "log")
        self.directory = directory
        self.address = f"192.0.2.{number}"
        self.holder = None
        self.enter = []
        if number == 1:
            run("ip", "link", "add", "bridge", "type", "bridge")
            self._configure_link("bridge")
        else:
            self._make_namespaces(f"port{number}")
        self._make_identity(key)

    def _make_namespaces(self, port):
        # OpenHIP keeps its pid file in /run, and edits resolv.conf.
        (self.directory / "resolv.conf").touch()
        self.holder = subprocess.Popen(
            [
                "unshare",
                "--net",
                "--mount",
                "sh",
                "-ec",
                "mount --bind resolv.conf /etc/resolv.conf; mount --rbind /run/sandbox /mnt;"
                "mount -t tmpfs run /run; mkdir /run/sandbox; mount --rbind /mnt /run/sandbox;"
                "echo; exec cat",
            ],
            cwd=self.directory,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.holder.stdout.readline()
        self.enter = ["nsenter", f"--target={self.holder.pid}", "--net", "--mount", "--wd"]
        run(
            "ip",
            "link",
            "add",
            port,
            "type",
            "veth",
            "peer",
            "name",
            "eth0",
            "netns",
            self.holder.pid,
        )
        run("ip", "link", "set", port, "master", "bridge", "up")
        self._configure_link("eth0")

    def _configure_link(self, interface):
        run(*self.enter, "ip", "link", "set", "lo", "up")
        run(*self.enter, "ip", "address", "add", self.address + "/24", "dev", interface)
        run(*self.enter, "ip", "link", "set", interface, "up")

    def _make_identity(self, key):
        hitgen = Path(BINARIES) / "hitgen"
        run(hitgen, "-noinput", *key, "-file", "my_host_identities.xml", cwd=self.directory)
        own = xml.parse(self.directory / "my_host_identities.xml").find("host_identity")
        exponent, modulus = (bytes.fromhex(own.findtext(part)) for part in "EN")
        self.identity = Identity(
            2,
            base64.b64encode(bytes([len(exponent)]) + exponent + modulus).decode(),
            own.findtext("HIT"),
        )
        self.lsi = own.findtext("LSI")
        self.know()
        dns = f"<dns_server>{LISTENER}</dns_server>" if not self.holder else ""
        (self.directory / "hip.conf").write_text(
            f"""<hip_configuration>{dns}
            <disable_dns_thread>{"yes" if self.holder else "no"}</disable_dns_thread>
            <disable_dns_lookups>no</disable_dns_lookups>
            <save_known_identities>no</save_known_identities>
            <packet_timeout>1</packet_timeout><max_retries>10</max_retries>
            <available_hit_suites><suites><suite>1</suite></suites></available_hit_suites>
            </hip_configuration>"""
        )

    def know(self, *peers):
        (self.directory / "known_host_identities.xml").write_text(
            "<known_host_identities>"
            + "".join(
                f'<host_identity alg="RSA" alg_id="5" length="256" anon="no" incoming="yes">'
                f"<name>peer-2048</name><addr>{peer.address}</addr><HIT>{peer.identity.hit}</HIT>"
                "</host_identity>"
                for peer in peers
            )
            + "</known_host_identities>"
        )

    def start(self, *flags):
        self.launch(
            *self.enter,
            "stdbuf",
            "-oL",
            Path(BINARIES) / "hip",
            "-v",
            "-a",
            *flags,
            ready="Listening for HIP control packets",
            cwd=self.directory,
            env={**os.environ, "HIPRESOLVE_LOCATORS": "1"},
        )
        # The HIT is unusable until duplicate address detection is over.
        eventually(
            lambda: self.identity.hit
            in run(*self.enter, "ip", "-6", "address", "show", "dev", "hip0", "-tentative").stdout
        )
        return self

    def crash(self):
        self.kill()
        run(*self.enter, "rm", "-f", "/run/hip.pid")

    def __exit__(self, failure, *details):
        if failure:
            print(f"--- OpenHIP at {self.address}\n{self.log()[-6000:]}")
        self.crash()
        if self.holder:
            self.holder.communicate()
            eventually(lambda: f"port{self.address.split('.')[3]}" not in run("ip", "link").stdout)
        else:
            run("ip", "link", "delete", "bridge")


class Capture(contextlib.AbstractContextManager):
    """The Ethernet frames on one port of the bridge."""

    def __init__(self, interface):
        self.frames = []
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(3))
        self.socket.bind((interface, 0))
        self.socket.settimeout(0.2)
        self.stopping = False
        self.thread = threading.Thread(target=self._record)
        self.thread.start()

    def _record(self):
        while True:
            try:
                self.frames.append(self.socket.recv(65536))
            except TimeoutError:
                if self.stopping:
                    return

    def protocols(self):
        """Of the IPv4 packets; UDP counts as what its port carries."""
        names = {1: "ICMP", 6: "TCP", 17: "UDP", 50: "ESP", 139: "HIP"}
        hip_port = (10500).to_bytes(2, "big")
        return {
            "HIP and ESP in UDP"
            if frame[23] == 17 and hip_port in (frame[34:36], frame[36:38])
            else names.get(frame[23], frame[23])
            for frame in self.frames
            if frame[12:14] == b"\x08\x00"
        }

    def __exit__(self, *exception):
        self.stopping = True
        self.thread.join()
        self.socket.close()
