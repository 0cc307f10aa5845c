"""hipresolved, and the two ways to its control socket."""

import json
import signal
import socket
import textwrap
from pathlib import Path

from .machine import Service, run

RUNTIME = Path("/run/hipresolved")
STATE = Path("/var/lib/hipresolved")
MAPPINGS = RUNTIME / "mappings.json"
FILE_HANDOFF = f'[[handoff]]\ntype = "file"\nformat = "json"\npath = "{MAPPINGS}"\n'


def mappings_file():
    return json.loads(MAPPINGS.read_text())["mappings"]


def hipctl(*arguments, status=0):
    """Runs it with --json, checks its exit code, and gives what it printed."""
    result = run("hipctl", *arguments, "--json", check=False)
    assert result.returncode == status, result
    return json.loads(result.stdout)


class Daemon(Service):
    def __init__(self, directory):
        super().__init__(directory / "hipresolved.log")
        self.settings_path = directory / "hipresolved.toml"

    def configure(self, settings="", handoff=FILE_HANDOFF):
        self.settings_path.write_text(textwrap.dedent(settings) + "\n" + textwrap.dedent(handoff))

    def start(self, settings="", handoff=FILE_HANDOFF, launcher=(), **options):
        self.configure(settings, handoff)
        return self.launch(
            *launcher, "hipresolved", "--config", self.settings_path, ready="is serving", **options
        )

    def reload(self, settings="", handoff=FILE_HANDOFF):
        self.configure(settings, handoff)
        hipctl("reload")

    def stop(self):
        """The exit code also tells of leaks and other findings of the sanitizers."""
        process, self.process = self.process, None
        process.send_signal(signal.SIGCONT)
        process.terminate()
        assert process.wait(timeout=30) == 0, self.log()

    def resident_kib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0])

    def __exit__(self, *exception):
        if self.process:
            self.stop()


class Varlink(socket.socket):
    def __init__(self):
        super().__init__(socket.AF_UNIX, socket.SOCK_STREAM)
        self.connect(str(RUNTIME / "control"))
        self.settimeout(30)
        self.buffer = b""

    def request(self, method, parameters=None, **flags):
        qualified = method if "." in method else "org.hipresolve.Resolver." + method
        message = {"method": qualified, "parameters": parameters or {}, **flags}
        self.sendall(json.dumps(message).encode() + b"\0")

    def reply(self):
        """None once the daemon has closed the connection."""
        while b"\0" not in self.buffer:
            if not (data := self.recv(65536)):
                return None
            self.buffer += data
        message, _, self.buffer = self.buffer.partition(b"\0")
        return json.loads(message)

    def call(self, method, parameters=None, **flags):
        self.request(method, parameters, **flags)
        return self.reply()
