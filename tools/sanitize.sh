#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/sanitize.sh

Runs the C++ tests under AddressSanitizer and UBSan, and readers beside a writer under ThreadSanitizer."

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

if (($# > 0)); then
  echo "$usage"
  exit
fi

# test_under SANITIZERS TARGET TEST_PATTERN
test_under() {
  local folder=$root/build-${1%%,*}
  cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_COMPILER=clang++-19 \
    -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_FLAGS=-gline-tables-only -DCMAKE_UNITY_BUILD=ON \
    -DRANGEFOLD_TESTS=ON -DRANGEFOLD_SANITIZE="$1"
  cmake --build "$folder" --parallel "$(nproc)" --target "$2"
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error --tests-regex "$3"
}

install_packages "${build_packages[@]}" "${test_packages[@]}" "${sanitizer_packages[@]}"
test_under address,undefined all .
test_under thread concurrency_test '^concurrency$'
