#include <gtest/gtest.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "rangefold/memory.hpp"

namespace rangefold::test {
namespace {

// The manual's assertions must hold in optimised builds too.
#pragma push_macro("assert")
#undef assert
#define assert(...) (++assertions, [&] { EXPECT_TRUE((__VA_ARGS__)); }())

TEST(Manual, ItsExamplesCompileAndHold) {
  int assertions = 0;
#include "in_memory_examples.inc"
  EXPECT_GT(assertions, 0) << "no example was found in docs/in-memory.md";
}

#pragma pop_macro("assert")

}  // namespace
}  // namespace rangefold::test
