"""Host identities for zones: the published vectors, and any number of made-up ones."""

import base64
import dataclasses
import hashlib
import ipaddress
import json

from .machine import REPOSITORY

CONTEXT_ID = bytes.fromhex("F0EFF02FBFF43D0FE7930C3C6E6174EA")


@dataclasses.dataclass(frozen=True)
class Identity:
    algorithm: int
    key: str
    hit: str

    def record(self, *rendezvous_servers, hit=None):
        """The type and data of a zone-file line."""
        tag = ipaddress.ip_address(hit or self.hit).packed.hex()
        return " ".join(["HIP", str(self.algorithm), tag, self.key, *rendezvous_servers])

    def lsi(self):
        """In 1.0.0.0/8."""
        return str(ipaddress.ip_address(b"\x01" + ipaddress.ip_address(self.hit).packed[-3:]))


def vector(name):
    vectors = json.loads((REPOSITORY / "tests/data/hit-vectors.json").read_text())
    (entry,) = (entry for entry in vectors if entry["id"] == name)
    return Identity(entry["algorithm"], entry["public_key"], entry["hit"])


def made_up_identity(number):
    """Shaped like an RSA-2048 key, though nobody has its private half."""
    key = b"\x03\x01\x00\x01\xc1" + hashlib.shake_128(str(number).encode()).digest(254) + b"\x01"
    tag = bytes.fromhex("20010021") + hashlib.sha256(CONTEXT_ID + key).digest()[10:22]
    return Identity(2, base64.b64encode(key).decode(), str(ipaddress.ip_address(tag)))
