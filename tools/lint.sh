#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/lint.sh

Installs what is missing, and runs clang-format, clang-tidy, shellcheck, ruff, mypy, tsc and ESLint on all of the code."

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

if (($# > 0)); then
  echo "$usage"
  exit
fi

cd "$root"
install_packages "${build_packages[@]}" "${test_packages[@]}" "${peer_packages[@]}" "${python_packages[@]}" \
  "${lint_packages[@]}"
make_environment build/venv --requirement tests/python/requirements.txt
git ls-files -z '*.cpp' '*.hpp' '*.c' '*.h' | xargs -0 clang-format-22 --dry-run --Werror
git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck --external-sources
build/venv/bin/ruff check
build/venv/bin/ruff format --check
build/venv/bin/mypy
tsc --project tools/cli/serve
# Only Debian's own node knows where Debian's modules are.
NODE_PATH=/usr/share/nodejs eslint --format unix tools/cli/serve/page

# One translation unit for each target, so that the standard headers are parsed once and not for every file.
cmake -S . -B build-lint -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON -DCMAKE_CXX_COMPILER=clang++-22 \
  -DRANGEFOLD_TESTS=ON -DRANGEFOLD_BENCH=ON -DRANGEFOLD_FUZZ=ON -DRANGEFOLD_PYTHON=ON \
  -DPython_EXECUTABLE="$root/build/venv/bin/python"
cmake --build build-lint --target test_headers_O1
# Left out: nanobind's own sources, and the one file with Boost.Geometry, whose headers this clang cannot parse.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json | sort -u |
  grep -v -e /site-packages/ -e boost_rtree.cpp |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy-22 --quiet -p build-lint --config-file=.clang-tidy
