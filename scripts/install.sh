#!/bin/sh
# Installs hail for the current user, from a release's address or folder. It needs no root.
set -eu

# A release's own copy has its address here.
published=

usage="usage: sh install.sh [URL | FOLDER]
  URL, FOLDER       where the release's archives and SHA256SUMS are
  HAIL_INSTALL_DIR  where the program goes (default ~/.local/bin)
  HAIL_TARGET       a platform, such as linux-x64-musl, in place of this machine's"

fail() {
  printf 'error: %s\n' "$1" >&2
  exit 1
}

has() { command -v "$1" >/dev/null 2>&1; }

platform() {
  case $(uname -m) in
    x86_64 | amd64) cpu=x64 ;;
    aarch64 | arm64) cpu=arm64 ;;
    *) fail "there is no build for $(uname -m) processors" ;;
  esac
  case $(uname -s) in
    Linux) if ldd --version 2>&1 | grep -qi musl; then echo "linux-$cpu-musl"; else echo "linux-$cpu"; fi ;;
    # A shell under Rosetta says x86_64 on an arm64 machine.
    Darwin) if [ "$(sysctl -n sysctl.proc_translated 2>/dev/null)" = 1 ]; then echo macos-arm64; else echo "macos-$cpu"; fi ;;
    MINGW* | MSYS* | CYGWIN*) fail "on Windows, unpack hail-windows-$cpu.zip into a folder on your PATH" ;;
    *) fail "there is no build for $(uname -s)" ;;
  esac
}

fetch() {
  if [ -d "$release" ]; then
    cp -- "$release/$1" "$work/$1"
  elif has curl; then
    curl -fsSL -o "$work/$1" "$release/$1"
  elif has wget; then
    wget -q -O "$work/$1" "$release/$1"
  else
    fail "downloading needs curl or wget"
  fi || fail "cannot get $release/$1"
}

checksum() {
  if has sha256sum; then
    sha256sum
  elif has shasum; then
    shasum -a 256
  else
    fail "checking the download needs sha256sum or shasum"
  fi <"$1"
}

# The program works without these, so a failure is only a warning.
add() {
  { mkdir -p "${2%/*}" && cp "$unpacked/$1" "$2"; } || echo "warning: $2 was not installed" >&2
}

# All in a function, so that a download that is cut short runs nothing.
main() {
  case ${1:-} in -h | --help) echo "$usage" && exit ;; esac
  release=${1:-$published}
  case $release in
    '') fail "name the release to install from
$usage" ;;
    http://* | https://*) release=${release%/} ;;
    *) [ -d "$release" ] || fail "$release is neither a URL nor a folder" ;;
  esac
  target=${HAIL_TARGET:-$(platform)}
  archive=hail-$target.tar.gz
  bin=${HAIL_INSTALL_DIR:-$HOME/.local/bin}
  data=${XDG_DATA_HOME:-$HOME/.local/share}

  work=$(mktemp -d)
  staged=$bin/.hail-$$
  trap 'rm -rf "$work" "$staged"' EXIT
  trap 'exit 130' INT TERM HUP

  fetch SHA256SUMS
  expected=$(awk -v name="$archive" '$2 == name { print $1 }' "$work/SHA256SUMS")
  [ -n "$expected" ] || fail "the release has no $archive"
  fetch "$archive"
  actual=$(checksum "$work/$archive")
  [ "${actual%% *}" = "$expected" ] || fail "the checksum of $archive does not match SHA256SUMS; nothing was installed"
  tar -xzf "$work/$archive" -C "$work"
  unpacked=$work/hail-$target

  # The new program is tried beside the old one, which a rename then replaces even while it runs.
  { mkdir -p "$bin" && cp "$unpacked/hail" "$staged" && chmod 755 "$staged"; } ||
    fail "cannot write to $bin; set HAIL_INSTALL_DIR to a folder of yours"
  version=$("$staged" --version </dev/null) || fail "the $target build does not run here; nothing was installed"
  [ ! -d "$bin/hail" ] || fail "$bin/hail is a folder; move it away first"
  mv -f "$staged" "$bin/hail"

  add completions/hail.bash "$data/bash-completion/completions/hail"
  add completions/_hail "$data/zsh/site-functions/_hail"
  add completions/hail.fish "$data/fish/vendor_completions.d/hail.fish"
  add LICENSE "$data/doc/hail/LICENSE"
  add THIRD-PARTY-NOTICES.txt "$data/doc/hail/THIRD-PARTY-NOTICES.txt"

  printf 'Installed %s as %s\n' "$version" "$bin/hail"
  case :$PATH: in *:"$bin":*) ;; *) printf 'Add %s to your PATH to run it as hail.\n' "$bin" ;; esac
}

main "$@"
