#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/build.sh [--bench] [--python] [CMAKE_ARGUMENT...]

Installs what is missing and leaves an optimised build/rangefold; with --bench, build/rangefold-bench too.
Apache Arrow's library, which reads Parquet, comes from pyarrow in the Python environment build/venv.
With --python, it leaves the Python package in build/python, and what that needs in build/venv.
CMAKE_BUILD_PARALLEL_LEVEL sets the number of jobs."

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

# One job for each core, as far as the free memory of the machine and of its container allows.
job_count() {
  local kib_per_job=1200000 kib limit
  kib=$(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo)
  limit=$(cat /sys/fs/cgroup/memory.max 2>/dev/null || true)
  if [[ $limit =~ ^[0-9]+$ ]] && ((limit / 1024 < kib)); then kib=$((limit / 1024)); fi

  local cores jobs=$((kib / kib_per_job))
  cores=$(nproc)
  ((jobs <= cores)) || jobs=$cores
  echo $((jobs > 0 ? jobs : 1))
}

packages=("${build_packages[@]}" python3-venv)
# CMake remembers its options, so those that are not asked for are switched off.
options=(-DCMAKE_BUILD_TYPE=Release -DCMAKE_UNITY_BUILD=ON -DRANGEFOLD_TESTS=OFF -DRANGEFOLD_BENCH=OFF
  -DRANGEFOLD_PYTHON=OFF)
if command -v ccache >/dev/null; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
for argument in "$@"; do
  case $argument in
    -h | --help)
      echo "$usage"
      exit
      ;;
    --bench)
      packages+=("${peer_packages[@]}")
      options+=(-DRANGEFOLD_BENCH=ON)
      ;;
    --python)
      packages+=("${python_packages[@]}")
      options+=(-DRANGEFOLD_PYTHON=ON -DPython_EXECUTABLE="$root/build/venv/bin/python")
      ;;
    *) options+=("$argument") ;;
  esac
done

install_packages "${packages[@]}"
if [[ " $* " == *" --python "* ]]; then
  make_environment "$root/build/venv" --requirement "$root/tests/python/requirements.txt"
fi
if pyarrow=$(provide_pyarrow "$root/build/venv"); then
  options=(-DRANGEFOLD_PYARROW="$pyarrow" "${options[@]}")
else
  echo "Cannot install pyarrow. Unless Apache Arrow is installed, this build will read no Parquet." >&2
fi
# With paths relative to the checkout, ccache serves these objects to builds in other folders.
export CCACHE_BASEDIR=$root
# A folder that is configured already keeps its generator.
if [[ ! -e $root/build/CMakeCache.txt ]] && command -v ninja >/dev/null; then options+=(-G Ninja); fi
cmake -S "$root" -B "$root/build" --log-level=WARNING "${options[@]}"
cmake --build "$root/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}"
