#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/soak.sh [CHECK...]

Runs the checks that are too long for every change, or only those named, and goes on after one that fails.

  crashes   Simulated power cuts, every failed allocation and every structural bit
  model     100 rounds of random transactions, each with a new seed
  arm64     A cross-compiled build under emulation, and indexes handed to it and back
  newest    The newest compiler and libraries of conda-forge; needs micromamba
  oldest    GCC 11, CMake 3.22 and fmt 8.1; needs micromamba"

cd "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/.."
# shellcheck source=tools/packages.sh
source tools/packages.sh

# Each is one command, since a condition does not end at a failure within it.
run_check() {
  case $1 in
    crashes) RANGEFOLD_SOAK=1 ctest --test-dir build --tests-regex '^(durability|storage)$' --output-on-failure --timeout 0 ;;
    model) build/tests/index_test --gtest_filter='Model*' --gtest_shuffle --gtest_repeat=100 --gtest_brief=1 ;;
    arm64) tests/platforms/arm64.sh ;;
    newest | oldest) tests/platforms/versions.sh "$1" ;;
  esac
}

known=(crashes model arm64 newest oldest)
(($# > 0)) || set -- "${known[@]}"
for check in "$@"; do
  [[ " ${known[*]} " != *" $check "* ]] || continue
  echo "$usage"
  [[ $check == -h || $check == --help ]] && exit
  exit 2
done

if [[ $* =~ crashes|model|arm64 ]]; then
  install_packages "${test_packages[@]}"
  tools/build.sh -DRANGEFOLD_TESTS=ON
fi
failed=()
for check in "$@"; do
  echo "== $check"
  run_check "$check" || failed+=("$check")
done
echo "soak: $(($# - ${#failed[@]})) passed, ${#failed[@]} failed ${failed[*]}"
((${#failed[@]} == 0))
