"""hipctl check on the zone files that administrators have: odd ones, and large ones."""

import base64
import hashlib
import json
import resource
import shutil
from pathlib import Path

import pytest

from harness import REPOSITORY, hipctl, run, vector
from harness.identities import CONTEXT_ID

ZONES = REPOSITORY / "tests/data/zones"
HEAD = "$TTL 300\n@ SOA ns.example.org. h.example.org. 1 2 3 4 5\n@ NS ns.example.org.\n"


def check(*arguments, **options):
    result = run("hipctl", "check", "--json", *arguments, check=False, **options)
    report = json.loads(result.stdout)
    assert result.returncode == (0 if report.get("ok") else 1), result
    return report


@pytest.mark.parametrize("arguments, passes, findings", [
    ("owner-without-dot.zone --strict", False,
     [(6, "warning", "missing-dot", "write www.example.com.")]),
    ("glued-record.zone --strict", False, [(8, "warning", "glued-record", "part of this TXT")]),
    ("other-origin.zone --origin example.org", False,
     [(3, "error", "bad-zone", "SOA is not at the origin, example.org, so BIND refuses")]),
    ("bom.zone --strict", False, [(1, "warning", "bind-refuses", "byte-order mark")]),
    ("generate.zone", False, [(7, "error", "rvs-without-address", "tpyo.example.com has no A"),
                              (7, "error", "no-locator", "")]),
    ("provider-export.zone --origin example.com", False,
     [(2, "error", "bad-zone", "SOA's owner lacks its final dot")]),
    ("zones/example.com.zone --strict", True, []),
    ("quoted.zone --strict", True, []),
    ("newer-types.zone --strict", True, []),
    ("fragment.zone", True, [(None, "note", "fragment", "part of a zone"),
                             (2, "note", "rvs-unchecked", "not a whole zone")]),
    ("rvs-is-an-address.zone", False,
     [(6, "error", "rvs-without-address", "192.0.2.1 must be a name, not an address")])])
def test_ordinary_files(arguments, passes, findings):
    file = arguments.split()[0]
    report = check(*arguments.split(), cwd=ZONES if (ZONES / file).exists() else ZONES / "include")
    assert report["ok"] == passes
    assert [(found["line"], found["severity"], found["code"]) for found in report["findings"]] == [
        finding[:3] for finding in findings]
    for found, (*_, cause) in zip(report["findings"], findings):
        assert cause in found["message"]
    assert [record["name"][:15] for record in report["records"]] == ["www.example.com"]


def test_the_names_that_were_checked_are_listed():
    listing, warning, summary = run(
        "hipctl", "check", "owner-without-dot.zone", cwd=ZONES).stdout.splitlines()
    assert listing == "www.example.com.example.com ECDSA 2001:22:2a8f:3fe9:ef66:acb9:9a31:2009"
    assert warning.startswith("owner-without-dot.zone:6: warning: www.example.com.example.com: ")
    assert summary == "1 HIP key checked: 0 errors, 1 warning"


def test_input_past_the_limits_is_refused_unread(tmp_path):
    with open(tmp_path / "huge", "wb") as huge:
        huge.truncate((1 << 30) + 1)
    assert "limit of 1073741824 bytes" in hipctl("check", tmp_path / "huge", status=1)["error"]
    assert "NUL bytes" in hipctl("check", "/dev/zero", status=1)["error"]
    finding, = check("-", input="$GENERATE 0-2147483647 h$. A 192.0.2.1\n")["findings"]
    assert "limit of 10000000 records" in finding["message"]


def check_in_one_gigabyte(path, origin):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    return check(path, "--strict", "--origin", origin, preexec_fn=cap)


capped = pytest.mark.skipif(
    b"__asan_init" in Path(shutil.which("hipctl")).read_bytes(),
    reason="AddressSanitizer reserves terabytes of address space, so it cannot run under a cap")


@capped
def test_100000_rsa_3072_records_fit_in_a_gigabyte(tmp_path):
    with open(tmp_path / "zone", "w") as zone:
        zone.write(HEAD + "rvs A 192.0.2.1\n")
        for n in range(100_000):
            key = b"\3\1\0\1\xc1" + hashlib.shake_128(b"%d" % n).digest(382) + b"\1"
            tag = hashlib.sha256(CONTEXT_ID + key).digest()[10:22].hex()
            zone.write(f"host{n} HIP 2 20010021{tag} {base64.b64encode(key).decode()} rvs\n")
    report = check_in_one_gigabyte(tmp_path / "zone", "example.com")
    assert (report["findings"], len(report["records"])) == ([], 100_000)


# Sparse IPv6 addresses make many names for each record, and short IPv4 lines many records.
@capped
@pytest.mark.parametrize("origin, owner_of", [
    ("8.b.d.0.1.0.0.2.ip6.arpa", lambda n: ".".join(hashlib.sha1(b"%d" % n).hexdigest()[:24])),
    ("10.in-addr.arpa", lambda n: f"{n & 255}.{n >> 8 & 255}.{n >> 16}")], ids=["ipv6", "ipv4"])
def test_reverse_zone_of_22_megabytes_fits_in_a_gigabyte(tmp_path, origin, owner_of):
    with open(tmp_path / "zone", "w") as zone:
        size, count = zone.write(f"{HEAD}h {vector('ecdsa-p256').record()}\n A 192.0.2.1\n"), 0
        while size < 22 << 20:
            size += zone.write(f"{owner_of(count)} PTR h{count}.example.com.\n")
            count += 1
    report = check_in_one_gigabyte(tmp_path / "zone", origin)
    assert (report["findings"], len(report["records"])) == ([], 1)
