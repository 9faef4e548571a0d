# shellcheck shell=bash
# How the scripts of this folder build and test. Sourced, not run.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

job_count=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# configure FOLDER CMAKE_ARGUMENT...: unoptimised, since compiling takes most of the time.
configure() {
  cmake -S "$root" -B "$1" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON \
    -DRANGEFOLD_TESTS=ON -DRANGEFOLD_WERROR=ON "${@:2}"
}

# build_and_test FOLDER SUITE...: builds the command, and runs the tests of those folders of tests/.
build_and_test() {
  local suites=("${@:2}")
  cmake --build "$1" --parallel "$job_count" --target rangefold_cli "${suites[@]/%/_test}" -- -k 0
  local IFS='|'
  ctest --test-dir "$1" --parallel "$job_count" --output-on-failure --no-tests=error --tests-regex "^(${suites[*]})\$"
}
