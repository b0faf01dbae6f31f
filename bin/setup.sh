# shellcheck shell=bash
# Sourced by the other scripts: finds the checkout, and installs or names what is missing.

# shellcheck disable=SC2034 # for the scripts that source this one
root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

# Status 2, since 1 means that clones were found.
fail() {
  echo "$*" >&2
  exit 2
}

install_debian_packages() {
  local as_root=()
  if [ "$(id -u)" -ne 0 ]; then
    command -v sudo >/dev/null || fail "As root, run: apt-get update && apt-get install $*"
    as_root=(sudo)
  fi
  echo "Installing from Debian's packages: $*" >&2
  {
    "${as_root[@]}" apt-get update -qq &&
      "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@"
  } </dev/null >&2 || fail "The installation failed. As root, run: apt-get install $*"
}

require_toolchain() {
  command -v cargo >/dev/null || PATH=$PATH:$HOME/.cargo/bin
  command -v cargo >/dev/null || fail "Homolog needs Rust 1.91 or later: https://rustup.rs"

  if ! command -v mix >/dev/null; then
    command -v apt-get >/dev/null ||
      fail "Homolog needs Elixir 1.14 or later, on Erlang/OTP 25 or later.
  macOS:  brew install elixir
  Fedora: sudo dnf install elixir
  Arch:   sudo pacman -S elixir
  Others: https://elixir-lang.org/install.html"
    install_debian_packages elixir erlang-dev
  fi

  # Under another locale the VM reads file names as Latin-1.
  export ELIXIR_ERL_OPTIONS="+fnu ${ELIXIR_ERL_OPTIONS:-}"
}
