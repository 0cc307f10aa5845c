"""Unmodified CuteHIP nodes, under our launcher."""

import os
import sys

import pytest

from .daemon import hipctl
from .key_files import identity_in
from .machine import REPOSITORY, eventually
from .network import Host

FOLDER = os.environ.get("CUTEHIP_DIR")
LAUNCHER = REPOSITORY / "examples/cutehip_launcher.py"

needs_cutehip = pytest.mark.skipif(
    not FOLDER, reason="CUTEHIP_DIR does not name a folder with CuteHIP's cutehipd.py"
)


class CuteNode(Host):
    def __init__(self, directory, number, key=("ecdsa", 256)):
        super().__init__(directory, number)
        # CuteHIP sends from the address of the interface that has the default route.
        self.ip("route add default via 192.0.2.254")
        self.key_file = directory / "host.pem"
        hipctl("keygen", self.key_file, "--type", key[0], "--bits", key[1])
        self.identity = identity_in(self.key_file)

    def start(self, *callers):
        """Only the first machine has a daemon; on the others the launcher waits for one."""
        callers_file = self.directory / "callers"
        callers_file.write_text("\n".join(callers))
        arguments = (FOLDER, "--key", self.key_file, "--callers", callers_file)
        self.launch(*self.enter, sys.executable, LAUNCHER, *arguments, ready="")
        eventually(lambda: "synchronized" in self.log() or "waiting for hipresolved" in self.log())
        return self
