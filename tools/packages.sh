# shellcheck shell=bash
# The Debian packages that each job needs, and how the other scripts install them. Sourced, not run.

# shellcheck disable=SC2034  # The scripts that source this file use the lists.
{
  build_packages=(
    g++ cmake ninja-build pkgconf
    libarchive-dev libboost-dev libbz2-dev libcctz-dev libcli11-dev libexpat1-dev libfast-float-dev libfmt-dev
    libhwy-dev liblmdb-dev liblzma-dev libpng-dev libutf8proc-dev libxxhash-dev libzstd-dev tzdata zlib1g-dev
  )
  python_packages=(python3-dev python3-venv)
  test_packages=(ccache libgmock-dev libgtest-dev nlohmann-json3-dev)
  browser_packages=(chromium fonts-dejavu-core)
  install_test_packages=(ccache dpkg-dev file git)
  demo_packages=(libtimezonemap-data)
  peer_packages=(libcgal-dev libsdsl-dev libspatialindex-dev libsqlite3-dev)
  shoreline_packages=(gmt gmt-gshhg-full)
  lint_packages=(clang-22 clang-format-22 clang-tidy-22 eslint git node-typescript shellcheck)
  sanitizer_packages=(clang-19 libclang-rt-19-dev)
}

# take_turn PATH: waits for other scripts that hold that path, and holds it until this subshell ends.
take_turn() {
  exec 9<"$1"
  flock 9
}

is_installed() {
  dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep --quiet --line-regexp installed
}

# install_packages PACKAGE...: installs those that are missing. Where it cannot, it lists them and carries
# on, because they may have been installed in another way.
install_packages() (
  take_turn "${BASH_SOURCE[0]}"
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  ((EUID == 0)) || as_root=(sudo)
  if command -v apt-get >/dev/null && { ((EUID == 0)) || command -v sudo >/dev/null; }; then
    echo "Installing ${missing[*]}" >&2
    # One unreachable source fails the update, although the packages may come from another.
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -qq --no-install-recommends "${missing[@]}" </dev/null >&2 && return 0
  fi
  printf '%s\n' "Cannot install packages here. If the next step fails, install these or their equivalents:" \
    "  apt-get install ${missing[*]}" >&2
)

# make_environment FOLDER PIP_ARGUMENT...: makes a Python environment unless it is there, and installs into it.
make_environment() (
  mkdir -p "$(dirname "$1")"
  take_turn "$(dirname "$1")"
  [[ -x $1/bin/pip ]] || "${PYTHON:-python3}" -m venv "$1"
  "$1/bin/pip" install --quiet --no-compile "${@:2}" >&2
)

# provide_pyarrow FOLDER: prints where pyarrow is in that Python environment, having installed it if need be.
provide_pyarrow() {
  local found=("$1"/lib/python*/site-packages/pyarrow)
  if [[ ! -d ${found[0]} ]]; then
    make_environment "$1" 'pyarrow>=23,<27' || return
    found=("$1"/lib/python*/site-packages/pyarrow)
  fi
  echo "${found[0]}"
}
