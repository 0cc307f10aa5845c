#!/usr/bin/env python3
"""Usage: subscriber.py [COMMAND...]

The smallest HIP stack that hipresolved can feed: it prints each mapping and takes it. Given a
command, it runs COMMAND HIT LOCATOR for each locator, and takes what the command took.
"""

import json
import os
import socket
import subprocess
import sys
from typing import Any, Iterator

INTERFACE = "org.hipresolve.Resolver"


def call(connection: socket.socket, method: str, **fields: Any) -> None:
    connection.sendall(json.dumps({"method": f"{INTERFACE}.{method}", **fields}).encode() + b"\0")


def replies(connection: socket.socket) -> Iterator[Any]:
    pending = b""
    while data := connection.recv(65536):
        *messages, pending = (pending + data).split(b"\0")
        yield from map(json.loads, messages)


def apply(event: str, hit: str, locators: list[str]) -> bool:
    """A real stack stores or forgets the peer here."""
    print(event, hit, *locators, flush=True)
    command = sys.argv[1:]
    if not command or event == "remove":
        return True
    return 0 in [subprocess.call([*command, hit, locator]) for locator in locators]


def main() -> None:
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(os.environ.get("HIPRESOLVE_RUNTIME_DIR", "/run/hipresolved") + "/control")
    call(connection, "Subscribe", more=True)
    for reply in replies(connection):
        if "error" in reply:
            # After TooSlow a real stack would subscribe again, and start from the new snapshot.
            raise SystemExit(reply["error"])
        event = reply["parameters"]
        if event["event"] == "synchronized":
            print("synchronized", flush=True)
            continue
        mapping = event["mapping"]
        locators = [each["address"] for each in mapping["locators"]]
        receipt = {key: event[key] for key in ("subscription", "sequence")}
        receipt["taken"] = apply(event["event"], mapping["hit"], locators)
        call(connection, "Acknowledge", oneway=True, parameters=receipt)


if __name__ == "__main__":
    main()
