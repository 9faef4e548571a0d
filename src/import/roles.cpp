#include "import/roles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "cells/number.hpp"
#include "import/role_spelling.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

[[noreturn]] void refuse_role(const std::string& message) {
  throw Error(ErrorCode::invalid_argument, message);
}

/// Columns keep their old names until the end, so that `x=y,y=x` swaps two.
class RoleAssigner {
 public:
  explicit RoleAssigner(TablePlan& plan)
      : plan_(plan), names_(plan.names()), names_in_files_(plan.names_in_files()) {
    for (std::size_t column = 0; column < plan.columns.size(); ++column) {
      if (plan.has_role(column) && plan.columns[column].type == Type::text) text_roles_.insert(column);
    }
  }

  void apply(const Roles& roles) {
    assign_dimensions(roles);
    if (!roles.values.empty()) {
      plan_.values.clear();
      for (const std::string_view item : items_of(roles.values)) {
        const std::size_t column = take_column(item);
        if (plan_.is_value(column)) refuse_role(fmt::format("the value {} is named twice", excerpt(item)));
        plan_.values.push_back(column);
      }
    }
    if (!roles.id.empty()) assign_id(roles.id);
    const std::vector<std::string_view> wrapped = items_of(roles.wrap);
    for (const std::size_t column : plan_.values) {
      if (!plan_.is_key(column) && plan_.id != column) text_roles_.erase(column);
      set_type(column, {});
    }
    plan_.keeps_missing |= roles.keep_missing;
    if (roles.others) leave_out_all_but(*roles.others);
    rename_columns();
    if (!roles.wrap.empty() && plan_.dimensions.empty())
      refuse_role(fmt::format("{} is for a key; name the keys with {}", mention("wrap"), mention("keys")));
    if (!roles.wrap.empty()) assign_circles(wrapped);
  }

 private:
  [[nodiscard]] std::optional<std::size_t> find_by_name(std::string_view wanted) const {
    for (const std::string_view spelling : {wanted, cells::unquote(wanted)}) {
      if (const auto column = cells::match_name(spelling, names_)) return column;
      if (const auto column = cells::match_name(spelling, names_in_files_)) return column;
    }
    return {};
  }

  [[nodiscard]] std::size_t column_of(std::string_view wanted) const {
    if (const std::optional<std::size_t> column = find_by_name(wanted)) return *column;
    if (const std::optional<std::int64_t> number = cells::parse_integer(wanted)) {
      if (*number >= 1 && *number <= std::ssize(names_)) return static_cast<std::size_t>(*number - 1);
      refuse_role(
          fmt::format("there is no column {}: they are numbered from 1 to {}", *number, names_.size()));
    }
    const std::size_t colon = wanted.rfind(':');
    if (colon != std::string_view::npos &&
        (find_by_name(wanted.substr(0, colon)) || cells::parse_integer(wanted.substr(0, colon)))) {
      refuse_role(
          fmt::format("there is no type {}; choose from int, float, time, text, unix, unix_ms and unix_us",
                      excerpt(wanted.substr(colon + 1))));
    }
    throw UnknownColumn(unknown_name_message("column", wanted, names_));
  }

  [[nodiscard]] std::vector<std::string_view> items_of(std::span<const std::string> lists) const {
    std::vector<std::string_view> items = split_items(lists, is_column_);
    if (items.size() == 1 && items.front() == "none" && !find_by_name("none")) items.clear();
    return items;
  }

  /// The column of `[NAME=]COLUMN[:TYPE]`. A bare name may be one that an earlier item gave.
  std::size_t take_column(std::string_view item) {
    const Spelling spelling = parse_spelling(item, is_column_);
    const auto given =
        spelling.name.empty() ? columns_by_new_name_.find(spelling.body) : columns_by_new_name_.end();
    const std::size_t column = given != columns_by_new_name_.end() ? given->second : column_of(spelling.body);
    if (!spelling.name.empty()) {
      const bool name_is_free = columns_by_new_name_.emplace(spelling.name, column).first->second == column;
      const bool column_is_free = new_names_.emplace(column, spelling.name).first->second == spelling.name;
      if (!name_is_free)
        refuse_role(fmt::format("two columns are given the name {}", excerpt(spelling.name)));
      if (!column_is_free)
        refuse_role(fmt::format("the column {} is given two names", excerpt(names_[column])));
    }
    set_type(column, spelling.type);
    return column;
  }

  void set_type(std::size_t column, std::optional<DeclaredType> declared) {
    PlannedColumn& planned = plan_.columns[column];
    if (!declared) {
      planned.is_untyped =
          planned.type == Type::text && !declared_types_.contains(column) && !text_roles_.contains(column);
      if (planned.type != Type::boolean) return;
      declared = {Type::integer};
    }
    if (declared_types_.emplace(column, *declared).first->second != *declared) {
      refuse_role(fmt::format("the column {} cannot be both {} and {}", excerpt(planned.name),
                              name_of(planned.type),
                              declared->tick_nanoseconds == 0 ? name_of(declared->type) : "that Unix time"));
    }
    if (planned.type != declared->type) planned.annotation.clear();
    if (planned.type != declared->type || declared->type == Type::time)
      planned.note.tick_nanoseconds = declared->tick_nanoseconds;
    planned.type = declared->type;
    planned.is_untyped = false;
    planned.may_round = declared->type != Type::integer;
  }

  Dimension take_interval(std::string_view item) {
    const Spelling spelling = parse_spelling(item, is_column_);
    const std::optional<Ends> ends = split_ends(spelling.body);
    if (spelling.name.empty() || !ends) {
      refuse_role(fmt::format("{} is not a side of a box; write NAME=COLUMN..COLUMN, like lon=west..east",
                              excerpt(item)));
    }
    // Either end may have the type, which is that of both.
    Spelling low = parse_spelling(ends->low, is_column_);
    if (!low.name.empty()) low = {.body = ends->low};
    Dimension interval{std::string(spelling.name), column_of(low.body), column_of(ends->high)};
    if (!interval.is_interval()) refuse_role(fmt::format("{} needs two different columns", excerpt(item)));
    if (low.type) set_type(interval.low_column, low.type);
    for (const std::size_t end : {interval.low_column, interval.high_column})
      set_type(end, spelling.type ? spelling.type : low.type);
    return interval;
  }

  void assign_dimensions(const Roles& roles) {
    if (roles.keys.empty() && roles.boxes.empty()) return;
    const std::vector<Dimension> old = std::exchange(plan_.dimensions, {});
    const auto add = [&](Dimension dimension) {
      for (const std::size_t column : {dimension.low_column, dimension.high_column}) {
        if (plan_.is_key(column))
          refuse_role(fmt::format("the column {} is a key twice", excerpt(names_[column])));
      }
      for (const Dimension& before : old) {
        if (before.low_column == dimension.low_column && before.high_column == dimension.high_column) {
          dimension.circle = before.circle;
        }
      }
      plan_.dimensions.push_back(std::move(dimension));
    };
    for (const std::string_view item : items_of(roles.boxes)) add(take_interval(item));
    for (const std::string_view item : items_of(roles.keys)) {
      const std::size_t column = take_column(item);
      add({.low_column = column, .high_column = column});
    }
    // The kind that was not given stays, as far as the other has not taken its columns.
    for (const Dimension& dimension : old) {
      const bool stays = dimension.is_interval() ? roles.boxes.empty() : roles.keys.empty();
      if (stays && !plan_.is_key(dimension.low_column) && !plan_.is_key(dimension.high_column))
        add(dimension);
    }
    if (plan_.dimensions.empty())
      refuse_role(fmt::format("an index needs a key: pass {} or {}", mention("keys"), mention("boxes")));
  }

  void assign_id(const std::string& id) {
    const std::vector<std::string_view> items = items_of({&id, 1});
    if (items.size() > 1) refuse_role(fmt::format("{} takes one column, not {}", mention("id"), excerpt(id)));
    plan_.id.reset();
    if (items.empty()) return;
    plan_.id = take_column(items.front());
    const PlannedColumn& planned = plan_.columns[*plan_.id];
    if (planned.type != Type::text) set_type(*plan_.id, DeclaredType{Type::integer});
  }

  void leave_out_all_but(std::span<const std::string> others) {
    plan_.keeps_others = false;
    for (std::size_t column = 0; column < plan_.columns.size(); ++column)
      plan_.columns[column].is_left_out = !plan_.has_role(column);
    for (const std::string_view name : split_items(others, is_column_))
      plan_.columns[column_of(name)].is_left_out = false;
  }

  /// A column whose name is given to another, or is `_id` and not the id, gets a number behind it.
  void rename_columns() {
    const auto rename = [&](std::size_t column, std::string name) {
      PlannedColumn& planned = plan_.columns[column];
      planned.source_name = planned.name_in_files() == name ? std::string() : planned.name_in_files();
      planned.name = std::move(name);
    };
    for (const auto& [column, name] : new_names_) rename(column, std::string(name));
    for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
      const std::string& name = plan_.columns[column].name;
      const bool is_displaced = !new_names_.contains(column) && columns_by_new_name_.contains(name);
      if (is_displaced || (name == id_name && plan_.id != column)) rename(column, plan_.unused_name(name));
    }
    for (Dimension& dimension : plan_.dimensions) {
      if (!dimension.is_interval()) dimension.name = plan_.columns[dimension.low_column].name;
    }
  }

  void assign_circles(std::span<const std::string_view> items) {
    std::vector<std::string_view> names;
    for (Dimension& dimension : plan_.dimensions) {
      dimension.circle.reset();
      names.emplace_back(dimension.name);
    }
    for (const std::string_view item : items) {
      const Spelling spelling = parse_spelling(
          item, [&](std::string_view name) { return cells::match_name(name, names).has_value(); });
      const std::string_view name = spelling.name.empty() ? cells::unquote(spelling.body) : spelling.name;
      const std::optional<std::size_t> dimension = cells::match_name(name, names);
      if (!dimension) refuse_role(unknown_name_message("key or box side", name, names));
      plan_.dimensions[*dimension].circle = spelling.name.empty() ? Circle{} : circle_of(spelling.body);
    }
  }

  static Circle circle_of(std::string_view written) {
    const std::optional<Ends> ends = split_ends(written);
    const std::optional<double> start = ends ? cells::parse_float(ends->low) : std::nullopt;
    const std::optional<double> end = ends ? cells::parse_float(ends->high) : std::nullopt;
    if (!start || !end || !std::isfinite(*start) || !std::isfinite(*end) || *start >= *end) {
      refuse_role(fmt::format("{} is not a circle; write START..END, like hour=0..24", excerpt(written)));
    }
    return {*start, *end};
  }

  TablePlan& plan_;
  // Views of the old names, which rename_columns() ends.
  std::vector<std::string_view> names_;
  std::vector<std::string_view> names_in_files_;
  const IsColumn is_column_ = [this](std::string_view name) { return find_by_name(name).has_value(); };
  std::map<std::size_t, std::string_view> new_names_;
  std::map<std::string_view, std::size_t> columns_by_new_name_;
  std::map<std::size_t, DeclaredType> declared_types_;
  /// Keys and an id that are text already, and stay so.
  std::set<std::size_t> text_roles_;
};

}  // namespace

void apply_roles(const Roles& roles, TablePlan& plan) {
  RoleAssigner(plan).apply(roles);
}

}  // namespace rangefold::import
