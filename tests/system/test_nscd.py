"""With nscd in front of the module, its entries must expire with our TTLs."""

import socket
from pathlib import Path

import pytest

from harness import Program, Service, eventually, hipctl, vector

OLD, NEW = vector("rsa-2048"), vector("rsa-1024")


@pytest.mark.parametrize("call", ["getaddrinfo", "gethostbyname2"])
def test_entries_expire_with_the_ttl(bind, daemon, running, tmp_path, call):
    def lookup(name):
        with Program() as program:
            return program.lookup(name, socket.AF_INET6, call=call)

    bind.serve(
        f"""
        brief 2 {OLD.record()}
        lasting {OLD.record()}
        brief A 192.0.2.1
        lasting A 192.0.2.1
    """
    )
    daemon.start()
    Path("/run/nscd").mkdir(exist_ok=True)
    (tmp_path / "nscd.conf").write_text(
        "enable-cache hosts yes\npositive-time-to-live hosts 3600\n"
        "shared hosts yes\npersistent hosts no\nreload-count 0\n"
    )
    running.enter_context(Service(tmp_path / "nscd.log")).launch(
        "nscd", "-d", "-f", tmp_path / "nscd.conf", ready="monitoring"
    )
    eventually(Path("/run/nscd/socket").exists)
    running.callback(Path("/run/nscd/socket").unlink)

    assert lookup("brief.example") == lookup("lasting.example") == [OLD.hit]
    for name in ("brief.example.", "lasting.example."):
        bind.replace(name, 300, NEW.record())
    hipctl("flush")
    # nscd looks for expired entries only every 15 seconds.
    eventually(lambda: lookup("brief.example") == [NEW.hit], patience=60)
    assert lookup("lasting.example") == [OLD.hit], "so nscd was in front all along"
