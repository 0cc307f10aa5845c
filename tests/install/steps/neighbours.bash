# shellcheck shell=bash
# From inside its sandbox, the daemon follows the machine: its name, modules and systemd-resolved.

check_host_name() {
  check "a short name fails while the host has no domain" lacks . getent ahosts mobile
  hostname machine.example.com
  check "and gives its HIT once the host is renamed" resolves_mobile mobile
  hostname machine
}

check_later_module() {
  apt-get install -qq -y ./later/libnss-mymachines_*.deb >/dev/null
  check "mymachines, installed later, follows hip" says '^hosts:.* hip .* mymachines' \
    cat /etc/nsswitch.conf
  systemd-run --quiet --unit=guest -p PrivateNetwork=yes sh -ec \
    'ip link add guest up type veth; ip address add 192.0.2.77/24 dev guest; exec sleep infinity'
  eventually says '^sleep$' cat "/proc/$(systemctl show --value -p MainPID guest)/comm"
  busctl --quiet call org.freedesktop.machine1 /org/freedesktop/machine1 \
    org.freedesktop.machine1.Manager RegisterMachine sayssus \
    guest 0 test container "$(systemctl show --value -p MainPID guest)" ''
  check "and its names resolve" says '^192.0.2.77 ' getent ahosts guest
  systemctl stop guest
  apt-get purge -qq -y libnss-mymachines >/dev/null
}

configure_resolved() {
  printf '[Resolve]\nDNS=127.0.0.1\nFallbackDNS=\nDNSStubListener=%s\n' "$1" \
    >/etc/systemd/resolved.conf
}

switch_to_resolved() {
  configure_resolved yes
  ln -sf /run/systemd/resolve/stub-resolv.conf /etc/resolv.conf
  systemctl enable --quiet early-lookup
}

check_resolved() {
  check "a service can use the daemon before sysinit.target" says hipresolved cat early.saw

  # systemd-resolved sends nothing unless some link other than loopback has an address.
  ip link add test up type veth peer name test-peer
  ip link set test-peer up
  ip address add 192.0.2.100/24 dev test
  check "systemd-resolved's stub is the upstream" says '127.0.0.53:53' hipctl status
  check "and names resolve through it" eventually gives_hits ./look-up
  check "the machine's own name still resolves" says . getent ahosts "$(hostname)"

  # Nothing listens there, so an answer can only have come over the bus.
  rm /etc/resolv.conf
  echo 'nameserver 127.0.0.9' >/etc/resolv.conf
  configure_resolved no
  systemctl restart systemd-resolved
  check "with the stub off, its bus is the upstream" eventually says 'DNS server .*bus' hipctl status
  hipctl flush >/dev/null
  check "and names resolve through that" eventually gives_hits ./look-up
  check "a new one too" resolves_mobile
  systemctl restart hipresolved
  check "also after the daemon restarts" gives_hits ./look-up
}
