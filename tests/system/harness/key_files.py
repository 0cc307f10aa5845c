"""The identity of a real key, as hipctl reads it."""

from .daemon import hipctl
from .identities import Identity

ALGORITHMS = {"DSA": 1, "RSA": 2, "ECDSA": 3, "EdDSA": 4}


def identity_in(key_file):
    key = hipctl("hit", "--key", key_file)
    return Identity(ALGORITHMS[key["algorithm"]], key["host_identity"], key["hit"])
