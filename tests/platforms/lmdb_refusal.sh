#!/usr/bin/env bash
# lmdb_refusal.sh CMAKE COMPILER: configures in the current folder against a header that says it is of LMDB 1.0.
set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
mkdir include
printf '#define MDB_VERSION_%s\t%s\n' MAJOR 1 MINOR 0 PATCH 2 >include/lmdb.h
printf '%s\n' "Name: lmdb" "Description: LMDB" "Version: 1.0.2" "Cflags: -I$PWD/include" "Libs: -llmdb" >lmdb.pc
if PKG_CONFIG_PATH=$PWD "$1" -S "$root" -B build -G Ninja -DCMAKE_CXX_COMPILER="$2" >log 2>&1; then
  echo "LMDB 1.0 was accepted."
  exit 1
fi
cat log
tr -s '\n ' ' ' <log | grep 'needs LMDB 0.9.* is of 1.0.2' >/dev/null
