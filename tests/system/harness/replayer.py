"""A responder that answers with the R1s that real stacks once sent, for where none is installed.

An R1 is signed without its receiver's HIT, so it stays valid for any caller.
"""

import contextlib
import dataclasses
import ipaddress
import json
import select
import socket
import struct
import threading

from .machine import REPOSITORY

HIP_PROTOCOL = 139
HIP_PORT = 10500
NON_ESP_MARKER = bytes(4)
CAPTURES = {
    each["id"]: each for each in json.loads((REPOSITORY / "tests/data/r1-packets.json").read_text())
}


def captured_r1(capture):
    return bytes.fromhex(CAPTURES[capture]["r1"])


def captured_record(capture):
    """The type and data of a zone-file line."""
    rdata = CAPTURES[capture]["hip_record"]
    return f"TYPE55 \\# {len(rdata) // 2} {rdata}"


def checksum(packet, source, destination):
    addresses = b"".join(ipaddress.ip_address(each).packed for each in (source, destination))
    data = addresses + struct.pack("!HH", HIP_PROTOCOL, len(packet)) + packet
    return -sum(struct.unpack(f"!{len(data) // 2}H", data)) % 0xFFFF


@dataclasses.dataclass
class Received:
    address: str
    transport: str
    packet: bytes

    @property
    def version(self):
        return self.packet[3] >> 4

    @property
    def sender(self):
        return str(ipaddress.ip_address(self.packet[8:24]))


class Replayer(contextlib.AbstractContextManager):
    """Listens on each address of the host. An I1 to `relay` is answered as through `hip -rvs`."""

    def __init__(self, host, addresses, relay):
        self.host = host
        self.relay = relay
        self.answers = []
        self.received = []
        self.ignores = lambda received: False
        self.spoils_checksum = False
        self.sockets = {}
        for address in addresses:
            family = socket.AF_INET6 if ":" in address else socket.AF_INET
            self.sockets[address, "ip"] = host.socket(family, socket.SOCK_RAW, HIP_PROTOCOL)
            self.sockets[address, "ip"].bind((address, 0))
            self.sockets[address, "udp"] = host.socket(family, socket.SOCK_DGRAM)
            self.sockets[address, "udp"].bind((address, HIP_PORT))
        self.stopping = False
        self.thread = threading.Thread(target=self._serve)
        self.thread.start()

    def _serve(self):
        while not self.stopping:
            ready, _, _ = select.select(self.sockets.values(), [], [], 0.02)
            for (address, transport), each in self.sockets.items():
                if each in ready:
                    self._receive(address, transport, *each.recvfrom(4096))

    def _receive(self, address, transport, data, caller):
        if transport == "udp":
            packet = data[4:]
            intact = data.startswith(NON_ESP_MARKER) and packet[4:6] == bytes(2)
        else:
            packet = data if ":" in address else data[20:]
            intact = checksum(packet, caller[0], address) == 0
        received = Received(address, transport, packet)
        self.received.append(received)
        if not intact or self.ignores(received):
            return
        if address == self.relay:
            address, transport, caller = self.host.address, "udp", (caller[0], HIP_PORT)
        for r1 in self.answers:
            if r1[3] == packet[3] and r1[8:24] == packet[24:40]:
                r1 = r1[:4] + bytes(2) + r1[6:24] + packet[8:24] + r1[40:]
                self._send(address, transport, r1, caller)

    def _send(self, address, transport, r1, caller):
        if transport == "udp":
            data = NON_ESP_MARKER + r1
        else:
            value = checksum(r1, address, caller[0]) ^ self.spoils_checksum
            data = r1[:4] + struct.pack("!H", value) + r1[6:]
        self.sockets[address, transport].sendto(data, caller)

    def __exit__(self, *exception):
        self.stopping = True
        self.thread.join()
        for each in self.sockets.values():
            each.close()
