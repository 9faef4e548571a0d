#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tests/platforms/arm64.sh [SUITE...]

Cross-compiles for ARM64 in build-arm64, and runs the storage, kernel and format tests under emulation, or else
those of the given folders of tests/. Then it hands indexes back and forth between this machine's command and ARM64's.
Run tools/build.sh first, or name this machine's command in RANGEFOLD. Needs Debian."

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=tests/platforms/common.sh
source "$here/common.sh"

folder=$root/build-arm64
sysroot=$folder/sysroot
native=${RANGEFOLD:-$root/build/rangefold}

# Debian's ARM64 libraries are unpacked and not installed, so that the machine's own packages stay as they are.
make_sysroot() {
  local state=$folder/apt libraries package link
  mkdir -p "$state"/{lists,archives}/partial "$sysroot"
  touch "$state/status"
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=true
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state")
  mapfile -t libraries < <(printf '%s\n' "${build_packages[@]}" "${test_packages[@]}" | grep -e '-dev$')
  # One unreachable source fails the update, although the packages may come from another.
  "${apt[@]}" update || true
  "${apt[@]}" install --download-only --no-install-recommends "${libraries[@]}"
  for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$sysroot"; done
  while read -r link; do
    ln -sfn "$sysroot$(readlink "$link")" "$link"
  done < <(find "$sysroot" -lname '/*' ! -lname "$sysroot/*")
  rm -r "$state"
  touch "$sysroot/complete"
}

on_native() { "$native" "$@"; }
on_arm64() { qemu-aarch64 -L "$sysroot" "$folder/rangefold" "$@"; }

# rows FIRST LAST: with integers beyond 2^53, and enough rows of few kinds for rollups.
rows() {
  awk -v first="$1" -v last="$2" 'BEGIN {
    print "id,big,x,day,kind,weight,note"
    for (n = first; n <= last; ++n)
      printf "%d,92233720368547%05d,%.3f,2024-%02d-%02d,kind%d,%.2f,row %d\n",
             n, n * 7919 % 75808, n * 31 % 9973 / 7 - 700, n % 12 + 1, n % 28 + 1, n % 5, n % 1000 / 4, n
  }'
}

# answers MACHINE INDEX
answers() {
  "on_$1" check "$2" >/dev/null
  "on_$1" count "$2" 'big>9223372036854740000.5' x=-100..250.5
  "on_$1" stats "$2" day=2024-03..2024-07 kind=kind1,kind3 --format json
  "on_$1" group "$2" --by kind,day:month
  "on_$1" grid "$2" --bins big:3,x:7
  "on_$1" query "$2" 'x>700' | sort
}

# hand_over WRITER READER: the reader answers as the writer does, and so does the writer after the reader's changes.
hand_over() {
  local index=$work/$1.rf
  rows 1 40000 | "on_$1" build "$index" - --id id --keys big,x,day,kind --values weight,big --tree big,x
  answers "$1" "$index" >"$work/expected"
  answers "$2" "$index" | diff "$work/expected" -
  rows 40001 43000 | "on_$2" insert "$index" -
  "on_$2" delete "$index" x=0..50 >/dev/null
  answers "$2" "$index" >"$work/expected"
  answers "$1" "$index" | diff "$work/expected" -
  echo "written on $1, and read and changed on $2: the same $(wc -l <"$work/expected") lines of answers"
}

if [[ ${1:-} == -h || ${1:-} == --help || ! -x $native ]]; then
  echo "$usage"
  [[ ${1:-} == -h || ${1:-} == --help ]] && exit
  exit 2
fi
suites=(format kernels storage)
(($# == 0)) || suites=("$@")

install_packages cmake ninja-build pkgconf g++-aarch64-linux-gnu qemu-user
[[ -e $sysroot/complete ]] || make_sysroot
configure "$folder" -DCMAKE_TOOLCHAIN_FILE="$here/arm64.cmake" -DCMAKE_SYSROOT="$sysroot"
# The emulator passes no madvise on, so the kernel reads ahead.
GTEST_FILTER='-*.ACold*' build_and_test "$folder" "${suites[@]}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
hand_over native arm64
hand_over arm64 native
