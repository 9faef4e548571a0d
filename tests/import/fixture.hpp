#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "rangefold/import.hpp"
#include "rangefold/rangefold.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {

using Lines = std::vector<std::string>;

/// A pipe whose reading end has a path.
class Pipe {
 public:
  Pipe() { EXPECT_EQ(pipe(ends_.data()), 0); }
  ~Pipe() {
    close(ends_[0]);
    finish();
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  [[nodiscard]] std::filesystem::path path() const {
    return std::string("/dev/fd/").append(std::to_string(ends_[0]));
  }
  void send(std::string_view bytes) const {
    EXPECT_EQ(write(ends_[1], bytes.data(), bytes.size()), bytes.size());
  }
  void finish() {
    if (ends_[1] >= 0) close(std::exchange(ends_[1], -1));
  }

 private:
  std::array<int, 2> ends_{};
};

class Import : public ::testing::Test {
 protected:
  std::filesystem::path file(std::string_view bytes, const std::string& name = "t.csv") {
    std::ofstream(scratch_ / name, std::ios::binary) << bytes;
    return scratch_ / name;
  }

  ImportReport build_all(const std::vector<std::filesystem::path>& files, const Roles& roles,
                         const InputOptions& input = {}) {
    return build_from_files(index_path_, files, roles, input, {.force = true});
  }
  ImportReport build(std::string_view bytes, const Roles& roles, const InputOptions& input = {}) {
    return build_all({file(bytes)}, roles, input);
  }
  ImportReport insert(std::string_view bytes, const InputOptions& input = {},
                      const InsertOptions& options = {}) {
    return insert_from_files(index(), {file(bytes, "more.csv")}, input, options);
  }

  [[nodiscard]] Index index() const { return Index::open(index_path_); }

  /// Each row's cells with bars between them, in the order of the ids. Checks the index first.
  [[nodiscard]] Lines rows() const {
    const Snapshot snapshot = index().read();
    snapshot.check();
    std::map<RowId, std::string> by_id;
    for (const RowView row : snapshot.query(snapshot.box())) {
      std::string& line = by_id[row.id()];
      for (std::size_t column = 0; column < row.size(); ++column) {
        if (column != 0) line += '|';
        append_cell(line, row[column]);
      }
    }
    Lines lines;
    for (const auto& [id, line] : by_id) lines.push_back(line);
    return lines;
  }

  /// "x:int note:text".
  [[nodiscard]] std::string columns() const {
    const Snapshot snapshot = index().read();
    std::string all;
    for (const Column& column : snapshot.schema().columns()) {
      all.append(all.empty() ? "" : " ").append(column.name).append(":").append(name_of(column.type));
    }
    return all;
  }

  ::testing::AssertionResult build_fails(ErrorCode code, std::initializer_list<std::string_view> words,
                                         std::string_view bytes, const Roles& roles,
                                         const InputOptions& input = {}) {
    return is_refused(code, words, [&] { build(bytes, roles, input); });
  }

  static bool mentions(const Lines& sentences, std::string_view words) {
    return std::ranges::any_of(sentences,
                               [&](const std::string& one) { return one.find(words) != std::string::npos; });
  }

  Scratch scratch_;
  const std::filesystem::path index_path_ = scratch_ / "t.rf";
};

}  // namespace rangefold::testing
