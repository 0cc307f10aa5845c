# shellcheck shell=bash
# The daemon as a service: its sandbox, reloads, restarts and the units around it.

reinstall() { dpkg --install ./hipresolve_*.deb >/dev/null; }

# Were a lookup to miss the daemon, the next module would give the plain address.
keeps_resolving_through() {
  local before
  before=$(main_pid)
  (for _ in {1..300}; do resolves_hit || exit 1; done) &
  sleep 0.3
  "$@"
  wait $! && [[ $(main_pid) != "$before" ]]
}

exposure_is_low() {
  systemd-analyze security --threshold=16 hipresolved.service | tail -n 1
}

check_service() {
  echo '[broken' >>"$SETTINGS"
  check "a reload of broken settings fails" says 'failed' systemctl reload hipresolved
  check "and is logged as an error" says 'hipresolved.toml:[0-9]+' journalctl -p err -u hipresolved
  sed -i '$d' "$SETTINGS"

  cp /usr/share/hipresolve/examples/hipl-handoff.service /etc/systemd/system/
  printf '#!/bin/sh\necho "$*" >>/root/hipconf.calls\n' >/usr/local/bin/hipconf
  chmod 700 /usr/local/bin/hipconf
  systemctl start hipl-handoff
  check "a unit of root's drives a stack" eventually resolves_hit
  check "with the HIT and the locator" says "^add map $HIT 192.0.2.10$" cat /root/hipconf.calls
  systemctl stop hipl-handoff

  printf '[[handoff]]\ntype = "exec"\nadd = ["true", "{hit}"]\n' >"$SETTINGS"
  systemctl reload hipresolved
  check "a command runs inside the sandbox" resolves_hit
  printf '[[handoff]]\ntype = "%s"\n%s\n' file 'path = "/run/hipresolved/mappings.json"' \
    openhip 'lsi = "1.2.3.4"' >"$SETTINGS"
  systemctl reload hipresolved
  check "an unprivileged user resolves a HIP name and a plain one" resolves_both
  check "but cannot list mappings" says 'permission denied' as_nobody hipctl mappings
  check "the unit has a status line" says 'HIP stacks: 1' systemctl show -p StatusText hipresolved
  check "and a watchdog that is fed" says '=[1-9]' systemctl show -p WatchdogTimestampMonotonic hipresolved
  check "the exposure is 1.6 or less" exposure_is_low

  check "lookups wait across a restart" keeps_resolving_through systemctl restart hipresolved
  check "and across SIGKILL" keeps_resolving_through kill -KILL "$(main_pid)"
  check "and across an upgrade" keeps_resolving_through reinstall
  check "the journal names no lookup" lacks example.com journalctl -u hipresolved

  systemctl enable --quiet hipresolved-listener.socket
  systemctl restart hipresolved
  check "port 53 comes from the socket unit" says "^$HIT$" dig +short @127.0.0.55 static.example.com AAAA

  printf '[Service]\nType=oneshot\nExecStart=sh -c "%s"\n' \
    'echo nameserver 1.2.3.4 >>/etc/resolv.conf; getent ahosts static.example.com >/test/openhip.saw' \
    >/etc/systemd/system/openhip.service
  systemctl start openhip
  check "the drop-in gives OpenHIP locators" says '^192.0.2.10 ' cat openhip.saw
  check "and a resolv.conf of its own" lacks 1.2.3.4 cat /etc/resolv.conf
}

check_held_hit() {
  check "a program is given a HIT" resolves_mobile
  systemctl restart hipresolved
  check "a restart empties the table" lacks "$MOBILE_HIT" hipctl mappings
  check "but the HIT is fetched anew" says 192.0.2.21 hipctl mappings "$MOBILE_HIT"
}
