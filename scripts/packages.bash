# shellcheck shell=bash
# Reads the lists in scripts/packages/, and tells which of their packages this machine lacks.
#
# A line is a Debian package. Its comment says what to look for where there is no apt: a command,
# /a/file, <a/header.h>, a library.so.N, "import module", or "apt only". With no comment, it is the
# command of the package's name.

LISTS=$(realpath "$(dirname "${BASH_SOURCE[0]}")/packages")
PATH=$PATH:/usr/sbin:/sbin

# Other systems can have apt and dpkg as mere tools, which then know of no installed package.
has_apt() { command -v apt-get >/dev/null && is_installed dpkg; }

is_installed() { [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]; }

packages_in() {
  local list
  for list in "$@"; do
    [[ -f $LISTS/$list ]] || { echo "$0: there is no list $LISTS/$list" >&2 && return 2; }
    awk '/^[^# ]/ { print $1 }' "$LISTS/$list"
  done
}

sign_of() {
  local sign
  sign=$(awk -v package="$1" '$1 == package && sub(/^[^#]*# */, "") { print; exit }' "$LISTS"/*)
  echo "${sign:-$1}"
}

is_there() {
  case $1 in
    'apt only') ;;
    'import '*) /usr/bin/python3 -c "$1" ;;
    '<'*) printf '#if !__has_include(%s)\n#error\n#endif\n' "$1" | c++ -E -x c++ - ;;
    /*) [[ -e $1 ]] ;;
    *.so.*) [[ $(ldconfig -p) == *"$1 "* ]] ;;
    *) command -v "$1" ;;
  esac >/dev/null 2>&1
}

# Without apt: fails, and names them, if any of these packages has left no sign.
insist_on() {
  local package sign missing=()
  for package in "$@"; do
    sign=$(sign_of "$package")
    is_there "$sign" || missing+=("  $sign (Debian's $package)")
  done
  [[ ${#missing[@]} -gt 0 ]] || return 0
  printf '%s\n' "There is no apt here. Install what provides these, and run this again:" \
    "${missing[@]}" >&2
  return 1
}

apt_as_root() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get "$@")
  if [[ $EUID -eq 0 ]]; then
    "${command[@]}"
  elif command -v sudo >/dev/null; then
    sudo "${command[@]}"
  else
    echo "There is no sudo here to install packages with. Run this as root." >&2
    return 1
  fi
}
