#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/wheel.sh [PIP_WHEEL_ARGUMENT...]

Leaves a wheel in dist/ that carries the shared libraries of its module and its command, and so installs on
any Linux whose C and C++ libraries are as new as this machine's. PYTHON names the interpreter to build for."

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  echo "$usage"
  exit
fi

install_packages "${build_packages[@]}" "${python_packages[@]}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
make_environment "$work/venv" auditwheel patchelf
"$work/venv/bin/pip" wheel --quiet --no-deps --wheel-dir "$work/plain" "$@" "$root"
PATH=$work/venv/bin:$PATH auditwheel repair --exclude 'libarrow.so.*' --exclude 'libparquet.so.*' \
  --wheel-dir "$root/dist" "$work"/plain/*.whl
