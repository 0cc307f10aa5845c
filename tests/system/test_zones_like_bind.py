"""hipctl check against named-compilezone and named, on generated zones.

If `check --strict` passes, BIND loads the zone and serves each HIP record where it was meant. What
BIND loads, hipctl reads the same way. ZONE_ROUNDS=50 makes a longer run, with further seeds.
"""

import ipaddress
import json
import os

import dns.message
import dns.query
import dns.rcode
import dns.rdatatype
import pytest

from generated_zones import BAD_AT_THE_TOP, BAD_LINES, HARMLESS, HIP, LOST_IN_BIND, Author
from harness import Service, run

ROUNDS = int(os.environ.get("ZONE_ROUNDS", 1))
# named's own defaults, and no lookups of names outside the zone.
AS_NAMED = "-k fail -n warn -m warn -M warn -S warn -r warn -i local".split()
CLAIMS_OF_REFUSAL = {"syntax", "bad-zone", "bind-refuses", "skipped"}
# It loads the zone, but drops the next line, or the end of $GENERATE's range.
SLIPS_THAT_BIND_SWALLOWS = ["bare CR", "is not a range"]


def authors(kind, count):
    return [Author(f"{kind}{n}.test", seed=f"{kind}{n}") for n in range(count)]


class Judges:
    """hipctl, named-compilezone and named, all in one folder."""

    def __init__(self, directory, named):
        self.directory = directory
        self.named = named

    def load(self, zones):
        for zone in zones:
            for file, text in zone.files.items():
                (self.directory / file).write_bytes(text.encode())
        (self.directory / "named.conf").write_text(f"""
            options {{
                directory "{self.directory}"; pid-file none; session-keyfile none; notify no;
                listen-on {{ 127.0.0.1; }}; listen-on-v6 {{ none; }};
                recursion no; dnssec-validation no;
            }};
            controls {{ }};
        """ + "".join(f'zone "{z.name}" {{ type primary; file "{z.name}"; }};\n' for z in zones))
        self.named.launch("named", "-g", "-n1", "-c", self.directory / "named.conf",
                          ready=" running\n")
        return zones

    def check(self, zone):
        result = run("hipctl", "check", "--json", "--strict", zone.name, "--origin", zone.name,
                     cwd=self.directory, check=False)
        report = json.loads(result.stdout)
        assert result.returncode == (0 if report["ok"] else 1), result
        return report

    def compiled(self, zone):
        """The HIP records that BIND reads, in the form of listed()."""
        text = run("named-compilezone", "-q", *AS_NAMED, "-o", "-", zone.name, zone.name,
                   cwd=self.directory, errors="replace").stdout
        return {(words[0].lower(), int(words[1]), words[5], tuple(map(str.lower, words[7:])))
                for words in map(str.split, text.splitlines()) if words[3:4] == ["HIP"]}


@pytest.fixture
def judges(running, tmp_path):
    return Judges(tmp_path, running.enter_context(Service(tmp_path / "log")))


def listed(report):
    return {(record["name"].lower() + ".", record["ttl"],
             ipaddress.ip_address(record["hit"]).packed.hex().upper(),
             tuple(server.lower() + "." for server in record["rvs"]))
            for record in report["records"]}


def ask(name, kind):
    return dns.query.tcp(dns.message.make_query(name, kind), "127.0.0.1", timeout=20)


def answers(name, kind):
    wanted = dns.rdatatype.from_text(kind)
    return [record for rrset in ask(name, kind).answer if rrset.rdtype == wanted
            for record in rrset]


def is_loaded(zone):
    return ask(zone.name, "SOA").rcode() == dns.rcode.NOERROR


def reachable_hits(name):
    return [str(ipaddress.ip_address(record.hit)) for record in answers(name, "HIP")
            if any(answers(host, "A") or answers(host, "AAAA") for host in [*record.servers, name])]


def faults_in(report):
    return [finding for finding in report["findings"] if finding["severity"] != "note"]


def test_sound_zones_pass_and_are_served_as_meant(judges):
    with_everything = Author("all.test", seed=0).write("\n".join(HARMLESS))
    for zone in judges.load([with_everything] + [a.write() for a in authors("good", 8 * ROUNDS)]):
        report = judges.check(zone)
        assert faults_in(report) == [], zone
        assert listed(report) == judges.compiled(zone), zone
        assert {r["name"].lower(): r["hit"] for r in report["records"]} == zone.hosts, zone
        for name, hit in zone.hosts.items():
            assert reachable_hits(name) == [hit], zone


def test_each_line_that_bind_refuses_gets_a_finding(judges):
    zones = [author.write(line) for author, line in zip(authors("line", len(BAD_LINES)), BAD_LINES)]
    # hipctl goes on after an error, so it gets them all at once, each in a file of its own.
    parts = {f"part{n}": line + "\n" for n, line in enumerate(BAD_LINES)}
    whole = Author("whole.test", seed=0).write("\n".join(f"$INCLUDE {p} {p}" for p in parts))
    whole.files.update(parts)
    judges.load([*zones, whole])
    blamed = {found["file"] for found in faults_in(judges.check(whole))
              if found["code"] in CLAIMS_OF_REFUSAL}
    for zone, (file, line) in zip(zones, parts.items()):
        assert not is_loaded(zone) and file in blamed, line


def test_zones_that_bind_refuses_do_not_pass(judges):
    faults = BAD_AT_THE_TOP * ROUNDS
    zones = [author.write(fault) for author, fault in zip(authors("bad", len(faults)), faults)]
    for zone, fault in zip(judges.load(zones), faults):
        assert not is_loaded(zone), fault
        assert CLAIMS_OF_REFUSAL & {found["code"] for found in faults_in(judges.check(zone))}, fault


def test_what_bind_loads_but_does_not_serve_as_meant_does_not_pass(judges):
    faults = LOST_IN_BIND * ROUNDS
    zones = [author.write(fault) for author, fault in zip(authors("lost", len(faults)), faults)]
    for zone, fault in zip(judges.load(zones), faults):
        assert is_loaded(zone) and reachable_hits(f"b.{zone.name}") == [], fault
        assert not judges.check(zone)["ok"], fault


def test_ttls_are_inherited_as_in_bind(judges):
    zones = [Author(f"ttl{n}.test", seed=n).zone for n in range(3)]
    soa = "@ SOA ns.example. h 1 2 3 4 77\n NS ns.example.\n"
    hosts = f"a {HIP} x.\nb 5 TXT x\n 6 TXT y\nc {HIP} x.\n$TTL 2147483648\nd {HIP} x.\n"
    for zone, head in zip(zones, [soa, "@ 88" + soa[1:], "t TXT x\n" + soa]):
        zone.files[zone.name] = head + hosts
    *loadable, untimed = judges.load(zones)
    for zone in loadable:
        assert listed(judges.check(zone)) == judges.compiled(zone)
    assert not is_loaded(untimed)
    assert "has no TTL" in faults_in(judges.check(untimed))[0]["message"]


def test_mistyped_zones_get_binds_verdict(judges):
    typists = authors("slip", 12 * ROUNDS)
    for typist in typists:
        typist.write()
    verdicts = set()
    for zone in judges.load([typist.mistype() for typist in typists]):
        report = judges.check(zone)
        codes = {finding["code"] for finding in faults_in(report)
                 if not any(slip in finding["message"] for slip in SLIPS_THAT_BIND_SWALLOWS)}
        verdicts.add(is_loaded(zone))
        if not is_loaded(zone):
            assert not report["ok"], (zone, [line for line in judges.named.log().splitlines()
                                             if zone.name in line])
        elif report["ok"]:
            assert listed(report) == judges.compiled(zone), zone
        else:
            assert not codes & CLAIMS_OF_REFUSAL, (zone, faults_in(report))
    assert verdicts == {True, False}
