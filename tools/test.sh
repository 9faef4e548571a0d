#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/test.sh [CMAKE_ARGUMENT...]

Installs what is missing, builds with the tests, and runs them on every core, pytest among them."

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  echo "$usage"
  exit
fi

install_packages "${build_packages[@]}" "${test_packages[@]}" "${demo_packages[@]}" "${browser_packages[@]}"
"$root/tools/build.sh" --python -DRANGEFOLD_TESTS=ON "$@"
ctest --test-dir "$root/build" --parallel "$(nproc)" --output-on-failure --no-tests=error
