"""Seeded zone files, written in all the ways that BIND allows, and the faults that people make."""

import base64
import dataclasses
import ipaddress
import random

from harness import vector

IDENTITIES = [vector(name) for name in ["ecdsa-p256", "ecdsa-p384", "ed25519-det", "rsa-2048"]]
HIP = IDENTITIES[0].record()
KEY = IDENTITIES[0].key

# In these lists ZONE stands for the zone's name.
HARMLESS = [
    't TXT "a;b(c" plain "q\\"uote" \\059 "caf\u00e9"', 't2 TXT"tight"("and"\n"long")',
    "t3 TXT \\# text", 't4 TXT "one\\\nstring"', f't5 TXT "{"x" * 254}\\065"', "t6 SPF \"\"",
    "@ MX 10 ns", "nomail MX 0 .", "_s._tcp SRV 0 1 443 ns", '@ CAA 0 issue "ca.example"',
    "c CNAME ns\nc CNAME NS.ZONE.", "caf\u00e9 CNAME ns", "d DNAME example.org.",
    'h HINFO a "b c"',
    "sub NS ns.sub\nns.sub A 192.0.2.8", "lame NS nowhere", f"sub2 NS ns\n DS 1 13 2 {'ab' * 32}",
    f"s SSHFP 4 2 ( {'ab' * 16}\n {'cd' * 16} )", f"_443._tcp TLSA 3 1 1 {'ab' * 32}",
    'n NAPTR 1 2 "u" "E2U+sip" "!^.*$!sip:a@b!" .', "l LOC 52 22 23.5 N 4 53 E -2m 1m",
    'v HTTPS 1 . alpn="h2,h3" port=8443 ipv4hint=192.0.2.1,192.0.2.2 key999', "v0 SVCB 0 _a.ZONE.",
    'u URI 1 2 "https://example.org/"', "r RP a_b.example.org. .", "e EUI48 00-00-5e-00-53-2a",
    "p APL 1:192.0.2.0/24 !2:2001:db8::/32", "i L64 1 2001:db8:1140:1000", "y amtrelay 0 0 0 .",
    "x TYPE65280 \\# 3 01 0203", "x0 NULL \\# 0", "x1 CLASS1 TYPE1 \\# 4 C0000201",
    f"k KEY 0x200 DNSSEC ECDSAP256SHA256 {KEY[:30]} {KEY[30:]}", "k0 KEY NOKEY 3 13",
    f"k1 DNSKEY 257 3 13 {KEY}", "k2 NSEC ns A HIP TYPE999", "k3 CSYNC 1 3 A NS",
    "@ CDS 0 0 0 00", "y1 AMTRELAY \\# 2 0004", "y2 NSAP 0x47.0005",
    "gc._msdcs A 192.0.2.9", "a._spf A 127.0.0.2", "*.w A 192.0.2.9",
    "outside.example. A 192.0.2.9",
    "$GENERATE 1-3 g_$ A 192.0.2.$", '$GENERATE 8-20/4 m${-1,3,x} 1h IN MX "$ ns"',
    '$GENERATE 1-2 q$ TXT "\\"$$ \\$ $\\""', "$DATE 20200101000000\n$TTL 60",
    f";old.ZONE. 3600 IN {HIP}", f"; was: ns.ZONE. 3600 IN {HIP}", "  ; (", "( )", "\t",
]
# BIND refuses a zone for each of these lines alone,
BAD_LINES = [
    "b A 192.0.2.256", "b A 192.0.2.01", "b A 192.0.2.1 extra", "b AAAA 192.0.2.1", "b A \\# 1 00",
    "b MX 65546 ns", "b MX ns", 'b CNAME "ns"', "b SRV 1 2 3", f"b TXT {'x' * 256}", "b TXT \\256",
    'b TXT "open', "b TXT ( open", "b TXT x )", "b TXT", "b 4294967297s A 192.0.2.1",
    "b 1h30 A 192.0.2.1", "b CH TXT x", "b NOSUCH 1", "b TYPE65280 text", "b ANY \\# 0", "b MD ns",
    f"b KEY 66048 3 13 {KEY}", "b KEY 512 3 13", "b NS ns\n DS 1 13 2 abcd", "b SSHFP 1 2 abcd",
    "b HTTPS 1 . port=65536", "b HTTPS 1 . alpn=h2,", "b CAA 0 is-sue x", "b LOC 1 N 181 E 0",
    "b NSAP 0x4", "b APL 1:192.0.2.0/33", 'b NAPTR 1 2 "" "" "!a!b" .', "b AMTRELAY 0 0 1 ::1",
    f"b HIP 259 {HIP[6:]} ns", f'b {HIP} "ns"', "b_b A 192.0.2.1", "b MX 1 a_b",
    "b CNAME ns\n TXT x", "b CNAME ns\n CNAME t", "b SOA ns h 1 2 3 4 5", "*.b NS ns",
    "w NSEC3 1 0 0 - CPNMU A", " $TTL 60", "$TTL 60 60", "$NOSUCH x", "$INCLUDE absent",
    "$GENERATE 2-1 b$ A 192.0.2.$", "$GENERATE 1-2 b$ MX 1 ns", "$GENERATE 255-256 b$ A 192.0.2.$",
    "$GENERATE 1-2 b${0,1,z} A 192.0.2.$", "$GENERATE 0-100 b A 192.0.2.$",
]
# and for each of these, given the rest of the zone.
BAD_AT_THE_TOP = [
    "@ SOA ns h 99 2 3 4 5", f"@ DS 1 13 2 {'ab' * 32}", f"@ CDS 1 13 2 {'ab' * 32}",
    "@ NS nowhere", "@ NS b\nb CNAME ns",
]
# BIND loads each, but a resolver gets no usable HIP record for b.ZONE.
LOST_IN_BIND = [
    f"b.ZONE {HIP} ns", f"$ORIGIN ZONE\nb {HIP} ns.ZONE.", f't TXT "x"b.ZONE. 3600 IN {HIP}',
    f"b A 192.0.2.1 ; the last oneb.ZONE. 3600 IN {HIP}", f"b {HIP} ns\n NS ns",
    f"b A 192.0.2.1\n;EOFb.ZONE. 3600 IN {HIP}", f"; a bare CR\rb {HIP} ns", f"b {HIP} ns.ZONE",
    f"b {HIP} 192.0.2.1", f"b {HIP} r.gone\nr.gone A 192.0.2.1\ngone DNAME none",
    f"b {HIP} r.any\n*.any A 192.0.2.1\nx.r.any TXT x", f"b {HIP} r4\n$GENERATE 1-3 r$ A 192.0.2.$",
]


@dataclasses.dataclass
class Zone:
    name: str
    files: dict  # by name; the main one is called as the zone is
    hosts: dict  # the HIT that the author meant for each name


class Author:
    """Writes one zone, and chooses at random wherever the format leaves a choice."""

    def __init__(self, name, seed):
        self.random = random.Random(seed)
        self.zone = Zone(name, {}, {})
        self.origin = name

    def pick(self, *choices):
        return self.random.choice(choices)

    def name(self, label):
        """Some spelling of label.ZONE."""
        full = f"{label}.{self.zone.name}"
        text = full + "."
        if full.endswith("." + self.origin):
            text = self.pick(text, full.removesuffix("." + self.origin))
        return self.pick(text, text, text.upper(), f"\\{ord(text[0]):03}{text[1:]}")

    def record(self, owner, data):
        ttl = self.pick("", "", "0", "90", "007", "1h30m", "2D", "1w1s", "2147483647")
        head = self.random.sample([ttl, self.pick("", "IN", "in", "CLASS1")], 2)
        kind, *words = data.split()
        if self.pick(False, False, True):
            words.insert(self.random.randrange(len(words)), self.pick("(", "(\n", '( ; ")\n'))
            words.append(self.pick(")", "\n)", ";(\n )"))
        kind = self.pick(kind, kind.lower())
        line = self.pick(" ", "\t", "  ").join([owner, *head, kind, *words])
        return line + self.pick("", "", " ", ";note", ' ; a "note (')

    def rendezvous_server(self, label):
        """The name of one, and the lines that give it an address."""
        return self.pick(
            ("ns", []),
            (f"r.{label}", [self.record(self.name(f"r.{label}"), "AAAA 2001:db8::1")]),
            (f"r.{label}", [self.record(self.name(f"r.{label}"), f"CNAME {self.name('ns')}")]),
            (f"a.b.w{label}", [f"*.w{label}.ZONE. A 192.0.2.3"]),
            (f"ns.d{label}", [f"d{label}.ZONE. DNAME ZONE."]),
            (f"g012.{label}", [f"$GENERATE 1-9/2 g${{+3,3}}.{label}.ZONE. A 192.0.2.$"]),
            (f"a.1.0.{label}", [f"$GENERATE 25-27 ${{0,5,n}}.{label}.ZONE. AAAA ::${{0,0,X}}"]))

    def host(self, label):
        identity = self.pick(*IDENTITIES)
        self.zone.hosts[f"{label}.{self.zone.name}"] = identity.hit
        server, lines = self.rendezvous_server(label.replace(".", "-"))
        owner = self.name(label)
        header = bytes([16, identity.algorithm]) + len(base64.b64decode(identity.key)).to_bytes(2)
        wire = header + ipaddress.ip_address(identity.hit).packed + base64.b64decode(identity.key)
        generic = f"TYPE55 \\# {len(wire)} {wire[:9].hex()} {wire[9:].hex()}"
        address = self.record(owner, "A 192.0.2.2")
        return lines + self.pick(
            [self.record(owner, identity.record(self.name(server)))],
            [self.record(f'"{owner}"', identity.record(self.name(server), "rvs.example.org."))],
            [address, self.record("", identity.record())],
            [address, self.record(owner, generic)],
            [f'$GENERATE 7-7 {owner} HIP "{identity.record(self.name(server))[4:]}"'])

    def save(self, file, lines):
        text = "\n".join(lines).replace("ZONE", self.zone.name)
        # BIND takes a last record without its newline, but not a last directive.
        text += "\n" if text.rpartition("\n")[2].startswith("$") else self.pick("\n", "")
        if "\\\n" not in text and self.pick(False, False, True):
            text = text.replace("\n", "\r\n")
        self.zone.files[file] = text

    def write(self, last_lines=""):
        lines = [self.pick("$ORIGIN ZONE.", "; no origin"), self.pick("$TTL 5m", "$ttl 60", ""),
                 self.record(self.pick("@", "ZONE."), "SOA ns host\\.master 1 1h 600 1w 120"),
                 self.record("", "NS ns"), self.record("ns", "A 127.0.0.1")]
        for number in range(3):
            lines += self.host(f"h{number}")
        self.origin = f"in.{self.zone.name}"
        if self.pick(False, True):
            self.save(f"{self.zone.name} part", self.host("h.in"))
            lines.append('$INCLUDE "ZONE part" in')
        else:
            lines += ["$ORIGIN in", *self.host("h.in"), "$ORIGIN ZONE."]
        self.save(self.zone.name, lines + self.random.sample(HARMLESS, 8) + [last_lines])
        return self.zone

    def mistype(self):
        """One character of the zone that was written is lost, doubled or changed."""
        text = self.zone.files[self.zone.name]
        # Nearly all of a zone is keys, where every slip has the same effect.
        at = self.pick(*(i for i in range(len(text)) if " " in text[max(0, i - 6):i + 6]))
        slip = self.pick("", text[at] * 2, self.pick(*' \n.;()"\\$@_09x'))
        self.zone.files[self.zone.name] = text[:at] + slip + text[at + 1:]
        return self.zone
