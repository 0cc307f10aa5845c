"""A process that looks names up through real glibc; see probe.cpp."""

import contextlib
import dataclasses
import json
import os
import socket
import subprocess

from .machine import library_path

ERROR_NAMES = {
    0: None,
    socket.EAI_NONAME: "NONAME",
    socket.EAI_NODATA: "NODATA",
    socket.EAI_AGAIN: "AGAIN",
    socket.EAI_FAIL: "FAIL",
    socket.EAI_SYSTEM: "SYSTEM",
    1: "HOST_NOT_FOUND",
    2: "TRY_AGAIN",
    3: "NO_RECOVERY",
    4: "NO_DATA",
    -1: "INTERNAL",
}


@dataclasses.dataclass
class Result:
    error: str
    names: list
    addresses: list  # sorted
    first: str = dataclasses.field(default=None, compare=False)


class Program(contextlib.AbstractContextManager):
    def __init__(self, hosts=None, user=None, launcher=(), **environment):
        """`hosts` replaces the hosts line of nsswitch.conf."""
        libraries = "/run/sandbox/lib/sanitized:" + library_path()
        self.process = subprocess.Popen(
            [*launcher, "probe", *([hosts] if hosts else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            user=user,
            env={**os.environ, "LD_LIBRARY_PATH": libraries, **environment},
        )

    def begin(self, name, family=socket.AF_UNSPEC, flags=socket.AI_CANONNAME, call="getaddrinfo"):
        print(call, int(family), int(flags), name, file=self.process.stdin, flush=True)

    def finish(self):
        result = json.loads(self.process.stdout.readline())
        addresses = result["addresses"]
        return Result(
            ERROR_NAMES[result["error"]], result["names"], sorted(addresses), *addresses[:1]
        )

    def call(self, name, family=socket.AF_UNSPEC, **how):
        self.begin(name, family, **how)
        return self.finish()

    def lookup(self, name, family=socket.AF_UNSPEC, **how):
        """getaddrinfo's addresses, or the name of its error."""
        result = self.call(name, family, **how)
        return result.error or result.addresses

    def reverse(self, address):
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        result = self.call(address, family, call="gethostbyaddr")
        return result.error or result.names[0]

    def __exit__(self, failure, *details):
        if failure:
            self.process.kill()
        self.process.communicate(timeout=90)
        assert failure or self.process.returncode == 0
