#pragma once

#include <cstdint>
#include <filesystem>
#include <rangefold/rangefold.hpp>
#include <string>
#include <vector>

#include "data/table.hpp"
#include "system/stopwatch.hpp"

namespace bench {

inline constexpr const char* value_name = "weight";

/// "k1", "k2"...
std::string key_name(std::size_t dimension);

/// Views of the table's columns, in the order of the schema that build_index() gives it.
std::vector<rangefold::ColumnData> columns_of(const Table& table);

void build_index(const std::filesystem::path& path, const Table& table,
                 const rangefold::BuildOptions& options = {});

/// A build of a Lattice, whose rows are made as they are needed.
struct LatticeBuild {
  std::filesystem::path path;
  std::uint64_t rows = 0;
  std::uint64_t budget_bytes = 0;

  struct Cost {
    Elapsed elapsed;
    std::uint64_t peak_private_bytes = 0;
  };

  /// The hidden option that makes this program call build_here(). Its arguments are the three fields.
  static constexpr const char* child_option = "--build-lattice";

  /// RLIMIT_DATA also counts thread stacks and memory that was reserved but never touched.
  [[nodiscard]] std::uint64_t limit_bytes() const { return budget_bytes + (std::uint64_t{64} << 20); }
  /// In a process of its own, so that the limit and the memory are the build's alone.
  [[nodiscard]] Cost build_in_child() const;
  void build_here() const;
};

}  // namespace bench
