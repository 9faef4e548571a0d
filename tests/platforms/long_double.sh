#!/usr/bin/env bash
# A long double may be a plain double, so the product has one only where a released signature does.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/../.."
grep --recursive --binary-files=without-match --files-with-matches --extended-regexp \
  'long ?double|HUGE_VALL|\b(0x[0-9a-f.]+p-?[0-9]+|[0-9]+\.[0-9]*|[0-9]+e-?[0-9]+)L\b|[a-z)]\.number\(\)' \
  include src storage tools/cli | sort |
  diff - <(printf 'include/rangefold/%s.hpp\n' cell exact_number snapshot)
