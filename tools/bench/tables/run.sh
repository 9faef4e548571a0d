#!/usr/bin/env bash
# Builds the command unless --command names one, installs DuckDB and the data, and runs main.py: see --help.
set -euo pipefail

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
root=$(realpath "$here/../../..")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

needs_build=true
for argument in "$@"; do
  case $argument in
    --command | --command=* | -h | --help) needs_build=false ;;
  esac
done

if $needs_build; then "$root/tools/build.sh" >&2; fi
install_packages "${browser_packages[@]}"
make_environment "$root/build/bench-venv" --no-deps --requirement "$here/requirements.txt"
exec "$root/build/bench-venv/bin/python" "$here/main.py" "$@"
