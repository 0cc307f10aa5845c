#!/usr/bin/env python3
"""Usage: subscriber.py [COMMAND...]

The smallest HIP stack that hipresolved can feed: it prints each mapping and takes it. Given a
command, it runs COMMAND HIT LOCATOR for each locator, and takes what the command took. It waits
for a daemon that is down, and then catches up.
"""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from typing import Any, Callable, Iterator

INTERFACE = "org.hipresolve.Resolver"
CONTROL = os.environ.get("HIPRESOLVE_RUNTIME_DIR", "/run/hipresolved") + "/control"
PASSING_ERRORS = {f"{INTERFACE}.TooSlow", f"{INTERFACE}.OverLimit"}
# Short, because programs get no HITs while there is no stack.
RETRY_SECONDS = 0.2

Json = dict[str, Any]


def call(connection: socket.socket, method: str, **fields: Any) -> None:
    connection.sendall(json.dumps({"method": f"{INTERFACE}.{method}", **fields}).encode() + b"\0")


def replies(connection: socket.socket) -> Iterator[Json]:
    pending = b""
    while data := connection.recv(65536):
        *messages, pending = (pending + data).split(b"\0")
        yield from map(json.loads, messages)


def subscribe(connection: socket.socket, recent_peers: bool) -> Iterator[Json]:
    """The events of one subscription, until the daemon goes away or drops it."""
    with contextlib.suppress(ConnectionError, FileNotFoundError):
        connection.connect(CONTROL)
        call(connection, "Subscribe", more=True, parameters={"recent_peers": recent_peers})
        for reply in replies(connection):
            if reply.get("error") in PASSING_ERRORS:
                return
            if "error" in reply:
                raise SystemExit(f"hipresolved refuses the subscription: {reply['error']}")
            yield reply["parameters"]


def acknowledge(connection: socket.socket, event: Json, taken: bool) -> None:
    receipt = {"subscription": event["subscription"], "sequence": event["sequence"], "taken": taken}
    with contextlib.suppress(ConnectionError):  # the next read notices
        call(connection, "Acknowledge", oneway=True, parameters=receipt)


def follow(apply: Callable[[str, Json], bool], recent_peers: bool = True) -> None:
    """Calls apply(event, mapping) for each change, for ever. It says whether it took the mapping.

    A mapping that went away while there was no subscription gets its "remove" too.
    """
    held: dict[str, Json] = {}
    outage_reported = False
    while True:
        unconfirmed = set(held)
        with socket.socket(socket.AF_UNIX) as connection:
            for event in subscribe(connection, recent_peers):
                outage_reported = False
                if event["event"] == "synchronized":
                    for key in sorted(unconfirmed):
                        apply("remove", held.pop(key))
                    print("synchronized", flush=True)
                    continue
                mapping = event["mapping"]
                # Opportunistic mappings share one HIT.
                key = mapping["name"] if mapping["hit"] == "::" else mapping["hit"]
                unconfirmed.discard(key)
                held[key] = mapping
                if event["event"] == "remove":
                    del held[key]
                acknowledge(connection, event, apply(event["event"], mapping))
        if not outage_reported:
            print(f"waiting for hipresolved at {CONTROL}", file=sys.stderr, flush=True)
            outage_reported = True
        time.sleep(RETRY_SECONDS)


def print_and_run(event: str, mapping: Json) -> bool:
    """A real stack stores or forgets the peer here."""
    locators = [each["address"] for each in mapping["locators"]]
    print(event, mapping["hit"], *locators, flush=True)
    command = sys.argv[1:]
    if not command or event == "remove":
        return True
    return 0 in [subprocess.call([*command, mapping["hit"], locator]) for locator in locators]


if __name__ == "__main__":
    try:
        follow(print_and_run)
    except OSError as error:
        raise SystemExit(f"subscriber.py: {error}") from None
