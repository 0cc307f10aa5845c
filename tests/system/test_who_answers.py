"""Ordinary names are left to the machine's own resolver, unless we add something."""

import json
import os
import signal
import socket
from pathlib import Path

import pytest

from harness import (
    Bind,
    Program,
    REMOTE,
    Service,
    eventually,
    hipctl,
    link,
    run,
    vector,
    write_hosts_line,
    write_resolv_conf,
)
from harness.local_resolvers import dnsmasq
from harness.machine import need_real_root

RSA = vector("rsa-2048")
ZONE = f"""
host {RSA.record()}
host A 192.0.2.1
plain A 192.0.2.2
db.one A 192.0.2.11
db.two A 192.0.2.12
to-db CNAME db.one
"""
REQUIRE = '[policy.domains]\n"one.example" = "require"\n'
ELSEWHERE = ["unshare", "--net"]


@pytest.fixture
def remote(running, tmp_path):
    """BIND, not on loopback, as the only server: the machine has no cache but ours."""
    write_resolv_conf(f"nameserver {REMOTE}")
    return running.enter_context(Bind(tmp_path / "remote", REMOTE))


def answerer():
    return hipctl("status")["ordinary_names"]["by"]


def test_with_no_stack_a_lookup_sends_only_what_glibc_sends(remote, daemon, program):
    remote.serve(ZONE)
    daemon.start(handoff="")
    assert program.lookup("host.example") == ["192.0.2.1"]
    assert remote.queries() == ["host.example A", "host.example AAAA"]
    query = hipctl("query", "host.example")
    assert query["answered"] == {"by": "next_module", "reason": "no HIP stack is connected"}
    assert query["addresses"] == ["192.0.2.1"]
    assert query["identities"][0]["mapping"]["hit"] == RSA.hit
    for command in (["status"], ["query", "plain.example"]):
        assert "the next NSS module: no HIP stack is connected" in run("hipctl", *command).stdout


def test_with_no_stack_an_alias_still_leads_into_no_required_name(remote, daemon, program):
    remote.serve(ZONE)
    daemon.start(REQUIRE, handoff="")
    assert program.lookup("to-db.example") == "NONAME"
    assert program.lookup("plain.example") == ["192.0.2.2"]
    assert "plain.example HIP" not in remote.queries()


def test_nsswitch_conf_is_followed(remote, daemon):
    remote.serve(ZONE)
    daemon.start()
    assert answerer() == "hipresolve"
    write_hosts_line("files hip [!UNAVAIL=return] resolve [!UNAVAIL=return] dns")
    assert answerer() == "next_module"
    daemon.reload('[dns]\nanswer = "all"')
    assert answerer() == "hipresolve"


def test_nxdomain_still_costs_one_query_where_only_dns_follows(bind, daemon, program):
    bind.serve(ZONE)
    daemon.start()
    assert answerer() == "next_module"
    assert program.lookup("nobody.example") == "NONAME"
    assert bind.queries() == ["nobody.example HIP"]


@pytest.fixture
def other_sources(running):
    """A name in each of /etc/hosts, libvirt's leases and the host's own name."""
    hosts = Path("/etc/hosts")
    running.callback(hosts.write_text, hosts.read_text())
    hosts.write_text("192.0.2.71 listed.example\n")
    os.makedirs("/var/lib/libvirt/dnsmasq", exist_ok=True)
    lease = {"ip-address": "192.0.2.72", "mac-address": "52:54:00:00:00:01", "hostname": "guest"}
    Path("/var/lib/libvirt/dnsmasq/virbr0.status").write_text(
        json.dumps([{**lease, "expiry-time": 2**31 - 1}])
    )


@pytest.mark.parametrize("answer", ["auto", "hip", "all"])
@pytest.mark.parametrize(
    "line, name",
    [
        ("dns files", "listed.example"),
        ("dns libvirt", "guest"),
        ("libvirt dns", "guest"),
        ("dns myhostname", "sandbox"),
        ("mymachines dns files", "listed.example"),
    ],
)
def test_modules_after_ours_are_asked(remote, daemon, other_sources, line, name, answer):
    remote.serve(ZONE)
    write_hosts_line("hip [!UNAVAIL=return] " + line)
    daemon.start(f'[dns]\nanswer = "{answer}"')
    with Program(line) as without_us, Program() as with_us:
        assert with_us.call(name) == without_us.call(name)
        assert not with_us.call(name).error
        assert with_us.call("nobody.example") == without_us.call("nobody.example")
        assert with_us.lookup("host.example") == [RSA.hit]


def test_module_between_us_and_dns_comes_first_even_for_a_name_in_the_dns(
    remote, daemon, program, other_sources
):
    remote.serve("guest. A 203.0.113.66")
    write_hosts_line("hip [!UNAVAIL=return] libvirt dns")
    daemon.start()
    assert program.lookup("guest") == ["192.0.2.72"]


def test_mdns_after_dns_is_asked(remote, daemon, program, running, tmp_path):
    need_real_root("Avahi gives its folder to a user of its own")
    remote.serve(ZONE)
    running.enter_context(link("lan", "198.51.100.7/24"))
    for database in ("passwd", "group"):
        with open(f"/etc/{database}", "a") as entries:
            entries.write(
                "avahi:x:4002:" + ("4002::/:/bin/false\n" if database == "passwd" else "\n")
            )
    Path("/etc/mdns.allow").write_text(".home\n")
    (tmp_path / "avahi.conf").write_text(
        "[server]\nhost-name=printer\ndomain-name=home\nenable-dbus=no\nuse-ipv6=no\n"
        "allow-interfaces=lan\n[wide-area]\nenable-wide-area=no\n"
    )
    running.enter_context(Service(tmp_path / "avahi.log")).launch(
        *("avahi-daemon", "--no-drop-root", "--no-chroot", "--no-rlimits"),
        f"--file={tmp_path / 'avahi.conf'}",
        ready="startup complete",
    )
    write_hosts_line("files hip [!UNAVAIL=return] dns mdns4")
    daemon.start()
    assert program.lookup("printer.home", socket.AF_INET) == ["198.51.100.7"]


def test_caller_in_another_namespace_gets_its_own_networks_answer(remote, daemon, program):
    remote.serve(ZONE)
    daemon.start(REQUIRE)
    assert program.lookup("plain.example") == ["192.0.2.2"]
    remote.queries()
    with Program("dns", launcher=ELSEWHERE) as without_us, Program(launcher=ELSEWHERE) as with_us:
        for name in ("plain.example", "host.example"):
            assert with_us.lookup(name) == without_us.lookup(name) == "AGAIN"
    with Program("hip [!UNAVAIL=return] files", launcher=ELSEWHERE) as with_us:
        assert with_us.lookup("db.one.example") == "AGAIN"
        assert with_us.lookup("plain.example") == "NONAME", "from files"
    assert remote.queries() == []

    daemon.reload('[dns]\nanswer = "all"')
    with Program(launcher=ELSEWHERE) as with_us:
        assert with_us.lookup("plain.example") == ["192.0.2.2"]


def test_dnsmasqs_new_view_shows_at_once(remote, daemon, program, running, tmp_path):
    remote.serve(ZONE)
    local_names = tmp_path / "names"
    local_names.write_text("")
    local = running.enter_context(
        dnsmasq(
            tmp_path,
            "127.0.0.1",
            f"--server={REMOTE}",
            f"--addn-hosts={local_names}",
            "--local-ttl=3600",
            "--address=/fixed.example/192.0.2.8",
        )
    )
    write_resolv_conf("nameserver 127.0.0.1")
    daemon.start()
    names = ["plain.example", "intranet.example", "fixed.example"]
    assert [program.lookup(name) for name in names] == [["192.0.2.2"], "NONAME", ["192.0.2.8"]]
    assert program.lookup("host.example") == [RSA.hit]

    local_names.write_text("10.0.0.2 plain.example\n10.0.0.3 intranet.example\n")
    local.process.send_signal(signal.SIGHUP)
    with Program("dns") as without_us:
        eventually(lambda: without_us.lookup("plain.example") == ["10.0.0.2"])
    assert program.lookup("plain.example") == ["10.0.0.2"]
    eventually(lambda: program.lookup("intranet.example") == ["10.0.0.3"])


@pytest.mark.parametrize(
    "change",
    [
        "tuntap add vpn mode tun; address add 10.8.0.2/24 dev vpn",
        "route add default via 198.51.100.1",
        "route add 10.0.0.0/8 via 198.51.100.1",
        "route add 192.0.2.0/24 dev uplink",
        "-6 route add default dev uplink",
        "rule add from 10.9.9.9 table 9",
    ],
)
def test_change_of_the_network_drops_the_cache(remote, daemon, program, running, change):
    if "tuntap" in change and not os.access("/dev/net/tun", os.W_OK):
        pytest.skip("this user may not open /dev/net/tun")
    remote.serve(ZONE)
    running.enter_context(link("uplink", "198.51.100.7/24"))
    running.callback(run, "ip", "link", "delete", "vpn", check=False)
    daemon.start()
    assert program.lookup("plain.example") == ["192.0.2.2"]
    remote.replace("plain.example.", 300, "A 10.0.0.2")
    assert program.lookup("plain.example") == ["192.0.2.2"]
    for command in change.split(";"):
        run("ip", *command.split())
    eventually(lambda: program.lookup("plain.example") == ["10.0.0.2"])


def test_containers_veth_leaves_the_cache_alone(remote, daemon, program, running):
    remote.serve(ZONE)
    daemon.start()
    program.lookup("plain.example")
    run("ip", "link", "add", "docker0", "up", "type", "bridge")
    running.callback(run, "ip", "link", "delete", "docker0")
    run("ip", "address", "add", "172.17.0.1/16", "dev", "docker0")
    with link("veth1"), link("ve-routed", "192.168.77.1/28"):
        run("ip", "link", "set", "veth1", "master", "docker0")
    # Long past the moment at which a change that counts would have shown.
    uptime = hipctl("status")["uptime_s"]
    eventually(lambda: hipctl("status")["uptime_s"] >= uptime + 2)
    assert hipctl("status")["cached_names"] == 1


@pytest.mark.parametrize("one_process", [False, True])
def test_cached_addresses_take_turns(remote, daemon, running, one_process):
    remote.serve("".join(f"pool A 192.0.2.{n}\n" for n in (1, 2, 3)))
    daemon.start()
    program, firsts = running.enter_context(Program()), set()
    for _ in range(12):
        program = program if one_process else running.enter_context(Program())
        firsts.add(program.call("pool.example", socket.AF_INET, call="gethostbyname2").first)
    assert len(firsts) == 3
    assert remote.queries().count("pool.example A") == 1


def test_renamed_host_gets_its_new_search_domain(remote, daemon, running):
    remote.serve(ZONE)
    running.callback(socket.sethostname, "sandbox")
    socket.sethostname("laptop.one.example")
    daemon.start()
    for domain, address in [("one", "192.0.2.11"), ("two", "192.0.2.12")]:
        socket.sethostname(f"laptop.{domain}.example")
        with Program("hip") as ours, Program("dns") as glibc:
            assert ours.lookup("db") == glibc.lookup("db") == [address]
