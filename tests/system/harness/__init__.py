"""The parts that system tests are made of."""

from .bind import Bind
from .daemon import Daemon, FILE_HANDOFF, MAPPINGS, RUNTIME, STATE, Varlink, hipctl, mappings_file
from .faulty_server import FaultyServer
from .identities import Identity, made_up_identity, vector
from .machine import (
    REMOTE,
    REPOSITORY,
    Service,
    as_user,
    eventually,
    link,
    run,
    write_hosts_line,
    write_resolv_conf,
)
from .program import Program

__all__ = [
    "Bind",
    "Daemon",
    "FILE_HANDOFF",
    "FaultyServer",
    "Identity",
    "MAPPINGS",
    "Program",
    "REMOTE",
    "REPOSITORY",
    "RUNTIME",
    "STATE",
    "Service",
    "Varlink",
    "as_user",
    "eventually",
    "hipctl",
    "link",
    "made_up_identity",
    "mappings_file",
    "run",
    "vector",
    "write_hosts_line",
    "write_resolv_conf",
]
