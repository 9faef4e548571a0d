#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace rangefold::import {

struct JsonMember {
  std::string_view name;
  /// A string's text; empty for null; anything else as it was written, so that a number loses no digit.
  std::string_view value;
  /// It is not a string, an array or an object.
  bool is_bare = false;
};

/// Cuts one JSON object into its members, undoing escapes in place. Returns what is wrong with it, or
/// nothing. It also takes the bare NaN and Infinity that Python writes, and stops after `max_members`.
[[nodiscard]] std::string_view split_json_object(std::span<char> text, std::size_t max_members,
                                                 std::vector<JsonMember>& members);

/// Finds the end of an object or array, a byte at a time from its opening bracket on.
class JsonNesting {
 public:
  /// Whether `byte` is the closing bracket.
  bool is_closed_by(char byte);

 private:
  std::size_t depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
};

}  // namespace rangefold::import
