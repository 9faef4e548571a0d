#include "import/column_note.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cells/characters.hpp"

namespace rangefold::import {

namespace {

constexpr std::array<std::string_view, 3> order_names{"dmy", "mdy", "ymd"};

}  // namespace

ColumnNote ColumnNote::parse(std::string_view spelling) {
  ColumnNote note;
  while (!spelling.empty()) {
    std::string_view line = cells::take_while(spelling, [](char byte) { return byte != '\n'; });
    cells::take(spelling, "\n");
    if (cells::take(line, "tick=")) {
      note.tick_nanoseconds = std::max<std::int64_t>(cells::parse_integer(line).value_or(0), 0);
    } else if (cells::take(line, "currency=")) {
      note.currency = line;
    } else if (cells::take(line, "decimal=")) {
      note.notation = line == "comma" ? cells::Notation::comma : cells::Notation::point;
    } else if (cells::take(line, "order=")) {
      const auto order = std::ranges::find(order_names, line);
      if (order != order_names.end()) note.order = static_cast<DateOrder>(order - order_names.begin());
    } else if (cells::take(line, "separator=")) {
      note.separator = line == "semicolon" ? ';' : '\t';
    } else if (cells::take(line, "zone=")) {
      note.zone = line;
    } else if (cells::take(line, "missing=")) {
      note.missing.emplace_back(line);
    }
  }
  return note;
}

std::string ColumnNote::text() const {
  std::string lines;
  const auto add = [&](std::string_view name, const auto& value) {
    lines += fmt::format("{}={}\n", name, value);
  };
  if (tick_nanoseconds != 0) add("tick", tick_nanoseconds);
  if (!currency.empty()) add("currency", currency);
  if (notation) add("decimal", notation == cells::Notation::comma ? "comma" : "point");
  if (order) add("order", order_names.at(static_cast<std::size_t>(*order)));
  if (separator != ',') add("separator", separator == ';' ? "semicolon" : "other");
  if (!zone.empty()) add("zone", zone);
  for (const std::string& spelling : missing) add("missing", spelling);
  return lines;
}

}  // namespace rangefold::import
