#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tests/platforms/versions.sh oldest|newest [SUITE...]

Builds and tests at one end of the supported range of compilers and libraries, in build-oldest or build-newest.
Needs micromamba, which fetches from conda-forge. A SUITE is a folder of tests/, in place of the usual ones.

  oldest   GCC 11, CMake 3.22, fmt 8.1 and Debian's other libraries; on x86-64, long double is a plain double
  newest   The newest GCC, CMake and libraries of conda-forge; delete the folder to look for newer ones"

# shellcheck source=tests/platforms/common.sh
source "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/common.sh"

# provide FOLDER PACKAGE...
provide() {
  [[ -e $1/complete ]] && return
  micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge "${@:2}"
  touch "$1/complete"
}

configure_oldest() {
  install_packages g++-11
  provide "$folder/tools" cmake=3.22
  # Apart from CMake's own libraries, which must not take the place of Debian's.
  provide "$folder/libraries" --no-deps fmt=8.1
  PATH=$folder/tools/bin:$PATH
  local flags=
  [[ $(uname -m) != x86_64 ]] || flags=-mlong-double-64
  CC=gcc-11 CXX=g++-11 configure "$folder" -DCMAKE_CXX_FLAGS="$flags" -DCMAKE_FIND_NO_INSTALL_PREFIX=ON \
    -Dfmt_DIR="$folder/libraries/lib/cmake/fmt"
}

configure_newest() {
  local prefix=$folder/libraries
  provide "$prefix" gcc gxx cmake ninja pkg-config bzip2 cli11 expat fast_float fmt gtest libarchive libboost-devel \
    libhwy libiconv liblzma-devel libpng libutf8proc 'lmdb<1' nlohmann_json xxhash zlib zstd
  micromamba list --prefix "$prefix"
  # conda-forge has no cctz, and its LMDB has no description for pkg-config.
  ln -sfn /usr/include/cctz "$prefix/include/cctz"
  ln -sf "$(g++ -print-file-name=libcctz.so)" "$prefix/lib/libcctz.so"
  printf '%s\n' "Name: lmdb" "Description: LMDB" "Version: 0.9" "Cflags: -I$prefix/include" "Libs: -L$prefix/lib -llmdb" \
    >"$prefix/lib/pkgconfig/lmdb.pc"
  PATH=$prefix/bin:$PATH
  CC=gcc CXX=g++ LDFLAGS="-Wl,--allow-shlib-undefined,-rpath,$prefix/lib" configure "$folder" -DCMAKE_PREFIX_PATH="$prefix"
}

if [[ ${1:-} != oldest && ${1:-} != newest ]]; then
  echo "$usage"
  [[ ${1:-} == -h || ${1:-} == --help ]] && exit
  exit 2
fi
if ! command -v micromamba >/dev/null; then
  echo "micromamba is not on the PATH. Install it, and run this again." >&2
  exit 1
fi

folder=$root/build-$1
suites=(analysis c_api cells cli format import kernels storage table)
(($# == 1)) || suites=("${@:2}")

install_packages "${build_packages[@]}" "${test_packages[@]}"
"configure_$1"
build_and_test "$folder" "${suites[@]}"
