"""The keys that people have, made by the programs that make them, each give the key's own HIT."""

import base64
import json
import re
import shlex
import shutil
import subprocess

import pytest

from harness import REPOSITORY, hipctl, run

KEYS = REPOSITORY / "tests/data/keys"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shell(command):
    return subprocess.run(command, shell=True, capture_output=True, check=True).stdout.decode()


def key_in(path, *options):
    return hipctl("hit", "--key", path, *options)["host_identity"]


def key_in_text(text, *options):
    printed = run("hipctl", "hit", "--json", "--key", "-", *options, input=text).stdout
    return json.loads(printed)["host_identity"]


def refusal(path):
    return hipctl("hit", "--key", path, status=1)["error"]


def test_files_as_they_arrive():
    ssh_blob = base64.b64decode((KEYS / "ssh-ed25519.pub").read_text().split()[1])
    assert base64.b64decode(key_in(KEYS / "ssh-ed25519.pub")) == ssh_blob[-32:]
    assert key_in(KEYS / "mailed.pem") == key_in_text(
        shell(f"openssl pkey -pubin -in {shlex.quote(str(KEYS / 'mailed.pem'))}"))
    assert key_in(KEYS / "dnskey.key") == "".join((KEYS / "dnskey.key").read_text().split()[6:])
    assert re.search("list of peers.*my_host_identities", refusal(KEYS / "openhip-published.xml"))


@pytest.mark.parametrize("options", ["-t rsa -b 2048", "-t ecdsa -b 384", "-t ed25519"])
def test_openssh_forms(options, tmp_path):
    shell(f"ssh-keygen -q {options} -a 1 -N passphrase -f id")
    shell("ssh-keygen -q -t ed25519 -N '' -f ca && ssh-keygen -q -s ca -I host -h id.pub")
    kind, blob, _ = (tmp_path / "id.pub").read_text().split()
    if "ed25519" in options:  # Debian 12's ssh-keygen cannot export it
        expected = base64.b64encode(base64.b64decode(blob)[-32:]).decode()
    else:
        expected = key_in_text(shell("ssh-keygen -e -m PKCS8 -f id.pub"))
    assert key_in("id-cert.pub") == expected
    if "ed25519" not in options:  # the wrappings are the same for every type
        return
    assert key_in("id") == key_in("id.pub") == expected
    for text in [shell("ssh-keygen -e -f id.pub"),
                 f'command="echo ssh-rsa x",no-pty {kind} {blob} two words',
                 f"# host:22 SSH-2.0\nhost {kind} {blob}\n|1|c2FsdA==|aGFzaA== {kind} {blob}\n"]:
        assert key_in_text(text) == expected, text


def test_certificates_requests_and_chains(tmp_path):
    new = "openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    shell(f"""set -e
        {new} -x509 -subj /CN=ca -keyout ca.key -out ca.crt
        {new} -subj /CN=host -keyout host.key -out host.csr
        openssl x509 -req -in host.csr -CA ca.crt -CAkey ca.key -out host.crt
        openssl x509 -in host.crt -outform DER -out host.der
        openssl x509 -in host.crt -text -out described
        cat host.crt ca.crt > chain; cat ca.crt host.crt > reversed; cat ca.crt host.key > both""")
    expected = key_in("host.key")
    for path in ["host.csr", "host.der", "described", "chain", "reversed", "both"]:
        assert key_in(path) == expected, path

    # What is not read comes with a command, and that command works.
    for make in ["openssl pkcs12 -export -in host.crt -inkey host.key -passout pass:word",
                 "openssl crl2pkcs7 -nocrl -certfile chain",
                 "openssl crl2pkcs7 -nocrl -certfile chain -outform DER",
                 "openssl pkey -in host.key -aes128 -passout pass:word"]:
        shell(f"{make} -out FILE")
        advice, = re.findall("'(openssl .*)'", refusal("FILE"))
        assert key_in_text(shell(advice + " -passin pass:word" * ("pass:" in make))) == expected


@pytest.mark.parametrize("algorithm", ["RSASHA256", "ECDSAP384SHA384", "ED25519"])
def test_dnssec_keys(algorithm, tmp_path, bind):
    stem = shell(f"dnssec-keygen -q -a {algorithm} example").strip()
    record = (tmp_path / f"{stem}.key").read_text().splitlines()[-1]
    expected = "".join(record.split()[6:])
    assert key_in(f"{stem}.key") == expected
    if algorithm == "RSASHA256":  # long enough for dig to wrap it
        assert "give the .key file" in refusal(f"{stem}.private")
        bind.serve(record)
        for style in ["+multiline", "+short"]:
            assert key_in_text(shell(f"dig {style} DNSKEY example")) == expected


def test_ecckey_reads_certificates_and_has_a_way_out_for_ssh_keys():
    shell("ssh-keygen -q -t ecdsa -N '' -f id")
    shutil.copy("id.pub", "FILE")
    error = hipctl("ecckey", "from-key", "a.example", "--key", "FILE", status=1)["error"]
    shell(re.findall("'(ssh-keygen .*)'", error)[0] + " > public.pem")
    shell("hipctl keygen ca --type ed25519 && "
          "openssl x509 -new -subj /CN=host -key ca -force_pubkey public.pem -out host.crt")
    assert (hipctl("ecckey", "from-key", "a.example", "--key", "host.crt")
            == hipctl("ecckey", "from-key", "a.example", "--key", "public.pem"))
