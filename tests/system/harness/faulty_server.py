"""A scripted DNS server, for what BIND will not do. By default it relays to BIND."""

import contextlib
import dataclasses
import socket
import threading

import dns.message
import dns.rcode
import dns.rdatatype


@dataclasses.dataclass
class Received:
    message: dns.message.Message
    port: int

    @property
    def question(self):
        asked = self.message.question[0]
        return f"{asked.name.to_text(omit_final_dot=True)} {dns.rdatatype.to_text(asked.rdtype)}"


class FaultyServer(contextlib.AbstractContextManager):
    """`faults` maps "NAME TYPE", "TYPE", "NAME" or "*" to "drop", "hold", a response code, or a
    function from the query to a list of responses."""

    def __init__(self, address):
        self.faults = {}
        self.received = []
        self.held = []
        family, _, _, _, endpoint = socket.getaddrinfo(address, 53, flags=socket.AI_NUMERICHOST)[0]
        self.socket = socket.socket(family, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        self.socket.bind(endpoint)
        self.thread = threading.Thread(target=self._serve)
        self.thread.start()

    def questions(self):
        return [received.question for received in self.received]

    def release(self):
        """Answers the queries that were held."""
        while self.held:
            self._relay(*self.held.pop(0))

    def _serve(self):
        while True:
            wire, client = self.socket.recvfrom(4096)
            if not wire:
                return
            received = Received(dns.message.from_wire(wire), client[1])
            name, kind = received.question.split()
            fault = next(
                (
                    self.faults[key]
                    for key in (received.question, kind, name, "*")
                    if key in self.faults
                ),
                None,
            )
            self.received.append(received)
            if fault is None:
                self._relay(wire, client)
            elif fault == "hold":
                self.held.append((wire, client))
            elif callable(fault):
                for response in fault(received.message):
                    self.socket.sendto(
                        response if isinstance(response, bytes) else response.to_wire(), client
                    )
            elif fault != "drop":
                response = dns.message.make_response(received.message, recursion_available=True)
                response.set_rcode(dns.rcode.from_text(fault))
                self.socket.sendto(response.to_wire(), client)

    def _relay(self, wire, client):
        self.socket.sendto(ask_bind(wire), client)

    def __exit__(self, *exception):
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RD)  # Fails on UDP, but still wakes the reader.
        self.thread.join()
        self.socket.close()


def ask_bind(wire):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as upstream:
        upstream.settimeout(20)
        upstream.sendto(wire, ("127.0.0.1", 53))
        return upstream.recv(65535)
