#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>

namespace bench {

/// The default of --rows.
inline constexpr std::size_t standard_rows = 10'000'000;

/// The options of run.sh.
struct Settings {
  std::filesystem::path data;
  std::size_t rows;
  /// Of the questions. The rows never change, so that the peers' files can be kept.
  std::uint64_t seed;
};

}  // namespace bench
