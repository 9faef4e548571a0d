#!/usr/bin/env bash
set -euo pipefail

usage="Usage: tools/demo.sh [FILE... [BUILD_FLAG...]]

Installs what is missing, builds, indexes the GeoNames cities that Debian ships, and shows each command with
its answer. Given files and the flags of 'rangefold build', it indexes those instead.
The index is left in build/demo."

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

cities=/usr/share/libtimezonemap/ui/cities15000.txt

# A path as it is best typed from the current folder.
near() {
  realpath --canonicalize-missing --relative-base=. "$1"
}

heading() {
  if [[ -t 1 && -z ${NO_COLOR:-} ]]; then printf '\n\033[1m# %s\033[0m\n' "$1"; else printf '\n# %s\n' "$1"; fi
}

# spell ARGUMENT...: prints a command as it can be typed again.
spell() {
  local word line='$'
  for word in "$rangefold" "$@"; do
    [[ $word =~ ^[[:alnum:]_.,:=/-]+$ ]] || word=${word@Q}
    line+=" $word"
  done
  echo "$line"
}

# show ARGUMENT...: prints a command, and runs it.
show() {
  spell "$@"
  "$rangefold" "$@"
}

tour_cities() {
  index=$folder/cities.rf
  local colorado=(lat=37..41 lon=-109..-102) as_table=(--format table)
  if [[ ! -r $cities ]]; then
    echo "$cities is missing: install ${demo_packages[*]}, or give a file." >&2
    exit 1
  fi

  heading "Index the world's cities. The file has no header, so columns go by number: c2 is the name."
  show build "$index" "$cities" --keys lat=5,lon=6,country=9 --values population=15 --id 1 --force
  heading "How many cities has Colorado?"
  show count "$index" "${colorado[@]}"
  heading "How many people live in them?"
  show stats "$index" "${colorado[@]}"
  heading "Which are they?"
  show query "$index" "${colorado[@]}" --columns c2,population,lat,lon "${as_table[@]}"
  heading "The countries with the most people in cities"
  show group "$index" --by country --only sum --sort population_sum -n 5 "${as_table[@]}"
  heading "The largest cities south of the equator"
  show top "$index" population -n 5 'lat<0' --columns c2,population "${as_table[@]}"
  heading "The cities nearest to Mont Blanc, in kilometres"
  show nearest "$index" --to lat=45.83,lon=6.86 -n 3 --geo --columns c2 "${as_table[@]}"
  heading "Half of all cities lie north of this latitude"
  show quantile "$index" lat 0.5
  heading "Delete Colorado's cities, count again, and verify the index"
  show dump "$index" "$folder/cities.backup"
  show delete "$index" "${colorado[@]}"
  show count "$index" "${colorado[@]}"
  show check "$index"
  heading "Bring them back from the backup"
  rm -r "$index"
  show restore "$folder/cities.backup" "$index"
  rm "$folder/cities.backup"
  heading "Where the cities are"
  show grid "$index" --bins lon:72,lat:36 lon=-180..180 lat=-60..75 --format map
}

tour_files() {
  index=$folder/yours.rf
  local keys median
  heading "Index your rows"
  show build "$index" "$@" --force
  heading "What the index holds"
  show info "$index"

  mapfile -t keys < <("$rangefold" info "$index" | sed -nE 's/^  key +(.*[^ ])  +(int|float|time)( .*)?$/\1/p')
  if ((${#keys[@]} == 0)); then
    heading "A few of the rows"
    show query "$index" --limit 5 --format table
    return
  fi
  heading "The median of the first key that is not text"
  show quantile "$index" "${keys[0]}" 0.5
  median=$("$rangefold" quantile "$index" "${keys[0]}" 0.5 2>/dev/null)
  [[ -n $median ]] || return 0

  local half="${keys[0]}<=$median" bins=${keys[0]}:60
  heading "The rows up to it: their number, their values, and a few of them"
  show count "$index" "$half"
  show stats "$index" "$half"
  show query "$index" "$half" --limit 5 --format table
  heading "Where the rows are"
  ((${#keys[@]} < 2)) || bins+=,${keys[1]}:30
  show grid "$index" --bins "$bins" --format map
}

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  echo "$usage"
  exit
fi

(($# > 0)) || install_packages "${build_packages[@]}" "${demo_packages[@]}"
"$root/tools/build.sh" </dev/null
rangefold=$(near "$root/build/rangefold")
[[ $rangefold == */* ]] || rangefold=./$rangefold
folder=$(near "$root/build/demo")
mkdir -p "$folder"

if (($# > 0)); then tour_files "$@"; else tour_cities; fi
heading "To explore it in a browser, run this and open the address that it prints"
spell serve "$index"
