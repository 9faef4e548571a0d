#include "analysis/globe_names.hpp"

#include <string>

#include "cells/characters.hpp"

namespace rangefold {

namespace {

/// The words of a name in lower case, with a space on either side of each. A capital after a small letter
/// begins a word.
std::string spaced_words(std::string_view name) {
  std::string words = " ";
  bool is_after_small = false;
  for (const char byte : name) {
    const bool is_small = byte >= 'a' && byte <= 'z';
    const bool is_capital = byte >= 'A' && byte <= 'Z';
    if (is_capital && is_after_small) words += ' ';
    words += is_small || is_capital || !cells::is_ascii(byte) ? cells::to_lower(byte) : ' ';
    is_after_small = is_small;
  }
  return words + ' ';
}

}  // namespace

GlobeName globe_name_of(std::string_view name) {
  const std::string words = spaced_words(name);
  const auto has = [&](std::string_view part) { return words.find(part) != std::string::npos; };
  const bool says_latitude = has(" lat ") || has("latitud");
  const bool says_longitude = has(" lon ") || has(" lng ") || has(" long ") || has("longitud");
  if (says_latitude == says_longitude) return GlobeName::unclear;
  return says_latitude ? GlobeName::latitude : GlobeName::longitude;
}

}  // namespace rangefold
