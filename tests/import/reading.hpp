#pragma once

#include <gtest/gtest.h>

#include "tests/support/dribble.hpp"
#include "tests/support/refusal.hpp"

namespace rangefold::testing {

inline TextTable read_table(std::string_view bytes, const import::DialectHints& hints = {},
                            const import::LineFileOptions& options = {}) {
  import::TableReader reader(std::make_unique<import::MemorySource>(bytes), "t.csv", options, hints);
  return TextTable(reader);
}

inline ::testing::AssertionResult is_unreadable(std::string_view bytes,
                                                std::initializer_list<std::string_view> words,
                                                const import::LineFileOptions& options = {}) {
  return is_refused(ErrorCode::bad_input, words, [&] { read_table(bytes, {}, options); });
}

inline std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace rangefold::testing
