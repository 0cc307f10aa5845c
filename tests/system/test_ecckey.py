"""hipctl ecckey on OpenSSL's keys, and its records in BIND. The mathematics has unit tests."""

import json
import subprocess

import dns.message
import dns.query
import pytest

from harness import hipctl, run

P256_ORDER = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551
# Z^2 = W^3 + 2W + 2 mod 17 has 19 points, among them (5, 1) and (6, 3).
TOY_CURVE = {"M": 1, "FMT": 0, "P": 17, "Q": 19, "A": 2, "B": 2, "G": 5, "Y": 6}


def generate(directory, curve):
    path = directory / f"{curve}.pem"
    run("openssl", "ecparam", "-name", curve, "-genkey", "-out", path)
    return path


def key_record(directory, key, *options):
    path = directory / "key.zone"
    record = hipctl("ecckey", "from-key", "old.example", "--key", key, *options)
    path.write_text(record["text"])
    return path, record


def encode(directory, parameters, *options, status=0):
    path = directory / "parameters.json"
    path.write_text(json.dumps({"parameters": parameters}))
    return hipctl("ecckey", "encode", "old.example", path, *options, status=status)


@pytest.mark.parametrize("curve, form", [("prime256v1", "zone"), ("secp521r1", "generic"),
                                         ("sect233k1", "zone"), ("sect571r1", "zone")])
def test_record_survives_bind_and_holds_openssls_point(tmp_path, bind, curve, form):
    key = generate(tmp_path, curve)
    _, record = key_record(tmp_path, key, "--format", form)
    bind.serve(record["text"])
    reply = dns.query.tcp(dns.message.make_query("old.example", "KEY"), "127.0.0.1", timeout=20)
    assert reply.answer[0][0].to_digestable().hex().upper() == record["rdata"]

    served = run("dig", "+noall", "+answer", "+multiline", "KEY", "old.example").stdout
    text = run("hipctl", "ecckey", "decode", "--json", "-", input=served).stdout
    again = run("hipctl", "ecckey", "encode", "old.example", "-", "--format", form, input=text)
    assert again.stdout == record["text"] + "\n"

    found = json.loads(text)["curve"]
    assert found["name"] == curve
    der = subprocess.check_output(["openssl", "pkey", "-in", key, "-pubout", "-outform", "DER"])
    size = (int(curve.strip("abcdefghijklmnopqrstuvwxyz")[:3]) + 7) // 8
    assert int(found["y_w"], 16) == int.from_bytes(der[-2 * size:-size], "big")
    assert (int(found["y_z"], 16) != int.from_bytes(der[-size:], "big")) == record["key_negated"]


# The public key of 1 is the generator, which is positive on P-256.
@pytest.mark.parametrize("secret, is_negated", [(1, False), (P256_ORDER - 1, True)])
def test_negation_is_told_and_can_be_undone(tmp_path, bind, daemon, program, secret, is_negated):
    key = tmp_path / "key.der"
    key.write_bytes(bytes.fromhex(f"30310201010420{secret:064x}a00a06082a8648ce3d030107"))
    own = hipctl("hit", "--key", key)["hit"]
    zone, record = key_record(tmp_path, key)
    plain = hipctl("ecckey", "to-hip", zone)
    assert (record["key_negated"], plain["hit"] != own) == (is_negated, is_negated)
    assert [own in warning and plain["hit"] in warning
            for warning in record["warnings"]] == [True] * is_negated

    right = hipctl("ecckey", "to-hip", zone, *["--negate"] * is_negated, "--rvs", "rvs.example")
    bind.serve(f"{right['text']}\nrvs A 192.0.2.7")
    daemon.start()
    assert program.lookup("old.example") == [own]


def test_p384_key_gives_the_record_that_its_pem_gives(tmp_path):
    key = generate(tmp_path, "secp384r1")
    zone, record = key_record(tmp_path, key)
    converted = hipctl("ecckey", "to-hip", zone, *["--negate"] * record["key_negated"])
    assert converted["text"] == hipctl("record", "old.example", "--key", key)["text"]


def test_negated_generator_is_told_and_other_curves_are_no_hip_keys(tmp_path):
    zone, record = key_record(tmp_path, generate(tmp_path, "secp224r1"))
    assert record["generator_negated"] and "readers will get -G" in record["warnings"][-1]
    assert "not on secp224r1" in hipctl("ecckey", "to-hip", zone, status=1)["error"]


def test_other_keys_are_refused(tmp_path):
    hipctl("keygen", tmp_path / "key", "--type", "ed25519")
    for key, cause in [(tmp_path / "key", "needs an EC key"),
                       (generate(tmp_path, "secp112r1"), "Q > 2^159")]:
        assert cause in hipctl("ecckey", "from-key", "a", "--key", key, status=1)["error"]


def test_small_order_is_read_only_on_request(tmp_path):
    assert "Q > 2^159" in encode(tmp_path, TOY_CURVE, status=1)["error"]
    zone = tmp_path / "zone"
    zone.write_text(encode(tmp_path, TOY_CURVE, "--allow-small-order")["text"])
    refused = hipctl("ecckey", "decode", zone, status=1)
    assert (refused["verified"], refused["parameters"]["Q"]) == (False, "0x13")
    text = run("hipctl", "ecckey", "decode", zone, "--allow-small-order").stdout
    assert "y_z       0x3\n" in text and "\nverified" in text


def test_predefined_set_is_reported_by_number(tmp_path):
    record = encode(tmp_path, {"SET": 5, "Y": "0x102"})
    assert record["rdata"] == "0200030485020102"
    (tmp_path / "zone").write_text(record["text"])
    decoded = hipctl("ecckey", "decode", tmp_path / "zone")
    assert (decoded["parameters"], decoded["verified"]) == ({"SET": 5, "Y": "0x102"}, False)
    assert "predefined set 5" in hipctl("ecckey", "to-hip", tmp_path / "zone", status=1)["error"]


@pytest.mark.parametrize("change, cause", [
    ({"P": 3, "FLAG_A": 1}, "A flag with P=3 is forbidden"),
    ({"FMT": 6}, "a pentanomial needs P=2"),
    ({"FMT": 2, "DEG": 60000}, "limit of 1024 bits"),
    ({"Y": 1}, "Y is not on the curve"),
    ({"Q": 2 ** 80}, "write a large one as a string"),
    ({"M": 2}, "M must be from 0 to 1"),
    ({"SET": 1}, "SET takes the place of"),
    ({"Z\x1b": 1}, "'Z\\x1b' is not a parameter")])
def test_bad_parameters_are_named(tmp_path, change, cause):
    assert cause in encode(tmp_path, TOY_CURVE | change, "--allow-small-order", status=1)["error"]


def test_one_of_several_records_is_chosen_by_line(tmp_path):
    zone = tmp_path / "zone"
    zone.write_text("a KEY 512 3 4 gQEB\nb KEY 512 3 13 AAAA\nc TYPE25 \\# 5 0200030418\n")
    decode = ["ecckey", "decode", zone, "--origin", "example"]
    assert "choose with --line: 1, 3" in hipctl(*decode, status=1)["error"]
    assert hipctl(*decode, "--line", 1)["name"] == "a.example"
    assert "no KEY record with algorithm 4" in hipctl(*decode, "--line", 2, status=1)["error"]
    assert f"{zone}:3: FMT=3 with M=0" in hipctl(*decode, "--line", 3, status=1)["error"]
