#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tests/install/run.sh [ROUTE...]

Installs rangefold by each route into an empty folder, two at a time, and runs the main job there.
Run tools/test.sh first: this installs its build, and has ccache serve its objects to the other routes."

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
root=$(dirname "$(dirname "$here")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

# The slowest first.
routes=(wheel pip_checkout pip_git fetch_content add_subdirectory find_package deb)

expect() {
  [[ $2 == "$1" ]] || { echo "Expected '$1', but got '$2'." >&2 && return 1; }
}

try_command() {
  printf 'x,y\n1,2\n3,4\n5,6\n' | "$1" build piped.rf - --keys x,y
  expect 2 "$("$1" count piped.rf 'x>1')"
  "$1" grid piped.rf --bins x:2,y:2 --png grid.png
  expect 2 "$(python3 "$here/explore.py" "$1" piped.rf)"
}

# try_parquet COMMAND
try_parquet() {
  "$1" build parquet.rf "$work/rows.parquet"
  expect 2 "$("$1" count parquet.rf 'x>1')"
}

# try_library CMAKE_ARGUMENT...
try_library() {
  cmake -S "$here/consumer" -B consumer -G Ninja --no-warn-unused-cli "${settings[@]}" "$@"
  cmake --build consumer
  # None of rangefold's own options may reach the user's files.
  expect "" "$(ninja -C consumer -t commands | grep 'consumer/main.cpp\|consumer.dir/Unity.* -c ' | grep -e -W -e -ffp)"
  expect "101 52" "$(consumer/consumer)"
}

# try_c_library PREFIX
try_c_library() {
  local flags libraries=("$1"/lib*/librangefold.so.1)
  read -ra flags < <(PKG_CONFIG_LIBDIR=$(dirname "${libraries[0]}")/pkgconfig pkg-config --cflags --libs rangefold)
  cc -std=c99 -pedantic-errors "$here/c_consumer/main.c" "${flags[@]}" -o c_program
  expect 2 "$(LD_LIBRARY_PATH=$(dirname "${libraries[0]}") ./c_program "$work/rows.parquet")"

  cmake -S "$here/c_consumer" -B c_consumer -G Ninja -DCMAKE_PREFIX_PATH="$1" -DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON \
    --no-warn-unused-cli
  cmake --build c_consumer
  expect 2 "$(c_consumer/c_consumer "$work/rows.parquet")"
}

# try_subproject ROUTE
try_subproject() {
  try_library -DROUTE="$1" -DRANGEFOLD_FOLDER="$PWD/rangefold" -DRANGEFOLD_URL="file://$work/origin" \
    -DCMAKE_PROJECT_rangefold_INCLUDE="$here/share_objects.cmake"
}

# try_package PIP_ARGUMENT...
try_package() {
  make_environment venv "$@"
  expect "101 52" "$(venv/bin/python "$here/job.py")"
  try_command venv/bin/rangefold
}

# try_arrow_extra: adds the extra to the package that is installed.
try_arrow_extra() {
  expect 1 "$(venv/bin/rangefold build parquet.rf "$work/rows.parquet" 2>&1 | grep -cF 'rangefold[arrow]')"
  make_environment venv 'rangefold[arrow]'
  try_parquet venv/bin/rangefold
  expect 3 "$(venv/bin/python -c 'import rangefold, sys; print(len(rangefold.build("python.rf", sys.argv[1])))' "$work/rows.parquet")"
}

# try_sources PIP_ARGUMENT
try_sources() {
  CMAKE_ARGS+=" -DFIRST_BUILD=$root/build -DCMAKE_PROJECT_rangefold_INCLUDE=$here/share_bindings.cmake"
  try_package "$1"
}

route_find_package() {
  cmake --install "$root/build" --prefix "$PWD/staged"
  mv staged moved
  try_library -DROUTE=find_package -DCMAKE_PREFIX_PATH="$PWD/moved"
  try_c_library "$PWD/moved"
  try_command moved/bin/rangefold
  try_parquet moved/bin/rangefold
  expect 3 "$(consumer/consumer "$work/rows.parquet")"
}

route_deb() {
  cpack --config "$root/build/CPackConfig.cmake" -B "$PWD"
  dpkg-deb --field rangefold_*.deb Depends | grep liblmdb
  dpkg-deb --info rangefold_*.deb triggers | grep ldconfig
  dpkg-deb --extract rangefold_*.deb unpacked
  try_library -DROUTE=find_package -DCMAKE_PREFIX_PATH="$PWD/unpacked/usr"
  try_c_library "$PWD/unpacked/usr"
  try_command unpacked/usr/bin/rangefold
  try_parquet unpacked/usr/bin/rangefold
}

route_add_subdirectory() {
  git clone --quiet "$work/origin" rangefold
  try_subproject add_subdirectory
}

route_fetch_content() {
  try_subproject FetchContent
}

route_pip_checkout() {
  git clone --quiet "$work/origin" rangefold
  try_sources ./rangefold
  try_arrow_extra
}

route_pip_git() {
  try_sources "git+file://$work/origin"
}

route_wheel() {
  git clone --quiet "$work/origin" rangefold
  rangefold/tools/wheel.sh
  try_package rangefold/dist/*.whl
  try_arrow_extra

  local binaries=(venv/lib/*/site-packages/rangefold{/_core*.so,.scripts/rangefold}) libraries
  libraries=$(ldd "${binaries[@]}" | grep -E 'lib(lmdb|zstd|hwy|fmt|xxhash|png|cctz|utf8proc|archive|nettle)')
  expect "" "$(grep -v rangefold.libs/ <<<"$libraries")"
}

run_route() {
  local start=$SECONDS
  mkdir "$work/$1"
  # Not a condition of `if`, in which a failed command would not end the route.
  (cd "$work/$1" && "route_$1") >"$work/$1.log" 2>&1 &
  if wait $!; then
    echo "$1: passed in $((SECONDS - start)) s"
    touch "$work/$1.passed"
  else
    tail -n 60 "$work/$1.log"
    echo "$1: FAILED"
  fi
}

if [[ ${1:-} == -h || ${1:-} == --help || ! -e $root/build/CPackConfig.cmake ]]; then
  echo "$usage"
  exit $(($# == 0))
fi
(($# == 0)) || routes=("$@")

install_packages "${install_test_packages[@]}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$root/build/venv/bin/python" -c 'import sys, pyarrow.parquet as p, pyarrow as a; p.write_table(a.table({"x": [1, 2, 3]}), sys.argv[1])' \
  "$work/rows.parquet"

# A repository of the files as they are now, committed or not.
git init --quiet --initial-branch main "$work/origin"
git -C "$work/origin" --work-tree "$root" add --all
git -C "$work/origin" -c user.name=test -c user.email=test@localhost commit --quiet --message "Files to install"

# For ccache, every route compiles with the settings of the first build, in a folder called build within the
# sources, and below the base folder, so that all paths are the same relative ones.
mapfile -t settings < <(sed -nE \
  's/^(CMAKE_(BUILD_TYPE|CXX_COMPILER|UNITY_BUILD|UNITY_BUILD_BATCH_SIZE)|RANGEFOLD_WERROR):[A-Z]+=/-D\1=/p' \
  "$root/build/CMakeCache.txt")
mkdir "$work/tmp"
export CCACHE_BASEDIR=$work TMPDIR=$work/tmp CMAKE_BUILD_PARALLEL_LEVEL=2
export SKBUILD_BUILD_DIR=build CMAKE_ARGS="${settings[*]} -DCMAKE_CXX_COMPILER_LAUNCHER=ccache"
unset PYTHONPATH

for route in "${routes[@]}"; do
  (($(jobs -pr | wc -l) < 2)) || wait -n
  run_route "$route" &
done
wait

passed=$(find "$work" -maxdepth 1 -name '*.passed' | wc -l)
echo "install: $passed passed, $((${#routes[@]} - passed)) failed"
((passed == ${#routes[@]}))
