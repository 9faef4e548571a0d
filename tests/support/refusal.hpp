#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string_view>

#include "rangefold/error.hpp"

namespace rangefold::testing {

/// Whether `work` throws an Error with this code, and a message that holds each of `words`. Options are in it
/// as Message::text() has them.
template <class Work>
::testing::AssertionResult is_refused(ErrorCode code, std::initializer_list<std::string_view> words,
                                      const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    if (error.code() != code) return ::testing::AssertionFailure() << "another code: " << error.what();
    for (const std::string_view word : words) {
      if (std::string_view(error.what()).find(word) == std::string_view::npos) {
        return ::testing::AssertionFailure() << "no \"" << word << "\" in: " << error.what();
      }
    }
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << "it was not refused";
}

}  // namespace rangefold::testing
