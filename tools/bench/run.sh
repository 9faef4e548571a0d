#!/usr/bin/env bash
# The benchmark's one command. main.cpp has the suites that call the C++ library, and python/main.py those
# that call the command or the Python package.
set -euo pipefail

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
root=$(realpath "$here/../..")
build=$root/build
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

# Name, subject and description, in the order of the report. The cold suites follow all that want warm files.
suites="\
tables/fresh       command  Questions of every shape on three real tables, beside DuckDB
tables/extremes    command  The same with minima and maxima
tables/threads     command  One wide question on two threads
tables/tree        command  Three keys with a range tree on them
tables/steady      command  Commits of 1,000 rows while a table doubles
explorer           command  Dragging across the explorer's histograms in a browser
counts/wide        library  Wide 2-D counts
counts/small       library  Small 2-D counts
counts/3d          library  Wide 3-D counts against the number of rows
counts/stream      library  Listing 100,000 points
shorelines         library  Wide counts on the world's shorelines
sums               library  Wide 2-D sums
boxes/count        library  Counting rectangles
boxes/list         library  Listing rectangles
analysis/top       library  The top 10
analysis/quantile  library  Medians
analysis/nearest   library  The 10 nearest
analysis/grid      library  A grid over the shorelines
planner            library  The planner against forced plans
build              library  Build time and size
updates/insert     library  Durable inserts, beside SQLite
updates/delete     library  Durable deletes
updates/replace    library  Durable replacements
updates/steady     library  The slowest commit, and counts meanwhile
updates/expire     library  Deleting the oldest rows
memory             library  Building within a memory budget
scale              library  Wide 2-D counts against the number of rows
cold/count         library  Counts from an empty page cache
cold/stream        library  A listing from an empty page cache
papers/survey      library  Bentley and Friedman's structures
papers/trie        library  Bu and Nickerson's trie
in-memory/counts   library  RangeTree beside Boost and CGAL
in-memory/updates  library  RangeTree's updates under each policy
huge               library  An index larger than the RAM; only if named
python/build       python   Building from NumPy and Arrow
python/count       python   Counts, beside DuckDB and SciPy
python/shards      python   Building shards with Dask"

usage="Usage: tools/bench/run.sh [SUITE...] [OPTION...]

Builds and installs what the suites need, measures rangefold beside its peers, checks the answers, and prints
Markdown. A name before a slash stands for all its suites. With no name, it measures all but huge.

  --rows N     Rows in a table (default 10000000). Suites of other sizes grow in proportion
  --seed N     Of the questions (default 1)
  --data DIR   For the indexes, and for the sources and peers' files, which are kept (default build/bench-data)
  --shapes N   Shapes of question in each band of the real tables (default 8)
  --no-build   Build and install nothing

Suites, and what of rangefold they call:
  ${suites//$'\n'/$'\n'  }

Example:
  tools/bench/run.sh counts/wide sums --rows 1000000 > results.md"

refuse() {
  echo "tools/bench/run.sh: $1. See --help." >&2
  exit 2
}

declare -A options=([--rows]=10000000 [--seed]=1 [--data]=$build/bench-data [--shapes]=8)
names=()
builds=true
while (($# > 0)); do
  case $1 in
    -h | --help) echo "$usage" && exit ;;
    --no-build) builds=false ;;
    --rows=* | --seed=* | --data=* | --shapes=*) options[${1%%=*}]=${1#*=} ;;
    --rows | --seed | --data | --shapes)
      (($# > 1)) || refuse "$1 needs a value"
      options[$1]=$2
      shift
      ;;
    -*) refuse "there is no option $1" ;;
    *)
      [[ $'\n'$suites == *$'\n'"$1"[\ /]* ]] || refuse "there is no suite called $1"
      names+=("$1")
      ;;
  esac
  shift
done
for option in --rows --seed --shapes; do
  [[ ${options[$option]} =~ ^[1-9][0-9]{0,9}$ ]] || refuse "$option takes a positive whole number of up to ten digits"
done
rows=${options[--rows]} seed=${options[--seed]} shapes=${options[--shapes]} data=${options[--data]}
((rows >= 100000)) || refuse "--rows must be at least 100000"

# For each subject, the names of its chosen suites with spaces between.
declare -A chosen=([command]="" [library]="" [python]="")
while read -r suite subject _; do
  if [[ " ${names[*]} " == *" $suite "* || " ${names[*]} " == *" ${suite%/*} "* ]] ||
    [[ ${#names[@]} == 0 && $suite != huge ]]; then
    chosen[$subject]+=" $suite"
  fi
done <<<"$suites"

prepare() {
  local parts=()
  [[ -z ${chosen[library]} ]] || parts+=(--bench)
  [[ -z ${chosen[python]} ]] || parts+=(--python)
  "$root/tools/build.sh" "${parts[@]}"
  if [[ ${chosen[library]} =~ shorelines|grid && ! -e $data/shorelines.tsv ]]; then
    install_packages "${shoreline_packages[@]}"
  fi
  [[ ${chosen[command]} != *explorer* ]] || install_packages "${browser_packages[@]}"
  [[ -z ${chosen[command]} ]] || make_environment "$build/bench-venv" --no-deps -r "$here/python/requirements.txt"
  [[ -z ${chosen[python]} ]] || make_environment "$build/venv" scipy
}

print_conditions() {
  local processor memory version
  processor=$(awk -F ': ' '/^model name/ { print $2; exit }' /proc/cpuinfo)
  memory=$(awk '/^MemTotal/ { printf "%.1f GiB", $2 / 2^20 }' /proc/meminfo)
  version=$("$build/rangefold" --version)
  cat <<END
# Benchmark of $version

| Processor | Cores | RAM | System | Compiler | Rows | Seed |
|---|---|---|---|---|---|---|
| ${processor:-$(uname -m)} | $(nproc) | $memory | $(uname -sr) | $("${CXX:-c++}" --version | sed -n 1p) | $rows | $seed |

Unless a suite says otherwise, times are by the wall clock, warm and on one thread.

END
}

# measure SUBJECT COMMAND...: gives the command the chosen suites of that subject, if there are any.
measure() {
  local of_subject
  read -ra of_subject <<<"${chosen[$1]}"
  ((${#of_subject[@]} == 0)) || "${@:2}" "${of_subject[@]}" || status=1
}

if $builds; then prepare >&2; fi
mkdir -p "$data"
data=$(realpath "$data")
print_conditions
status=0
in_python=("$here/python/main.py" "$build/rangefold" "$data" "$rows" "$seed" "$shapes")
measure command "$build/bench-venv/bin/python" "${in_python[@]}"
measure library "$build/rangefold-bench" "$data" "$rows" "$seed"
measure python env PYTHONPATH="$build/python" "$build/venv/bin/python" "${in_python[@]}"
exit "$status"
