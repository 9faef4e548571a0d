#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "import/bytes/unpacking.hpp"
#include "import/input.hpp"

namespace rangefold::import {

/// The tables in what the user named, in order. A file is looked into, and an archive unpacked, only when its
/// turn comes.
class Inputs {
 public:
  /// Lists the folders, and refuses a missing file at once. The context must outlive it.
  Inputs(const Data& data, const Context& context);
  Inputs(std::unique_ptr<Input> only, const Context& context);

  /// Null past the last.
  [[nodiscard]] Input* at(std::size_t number);

  [[nodiscard]] bool has_pipe() const { return has_pipe_; }
  /// Of the files that were named; 0 if a pipe is among them.
  [[nodiscard]] std::uint64_t size_bytes() const { return has_pipe_ ? 0 : size_bytes_; }
  /// Files in folders and archives that are no tables.
  [[nodiscard]] const std::vector<std::string>& passed_over() const { return passed_over_; }

 private:
  struct Entry {
    InputFile* file;
    std::vector<Constant> constants;
    /// Shared with the archives around it.
    std::shared_ptr<Allowance> allowance;
    int archives_around = 0;
    /// As the user gave it, if it was named itself.
    std::filesystem::path given = {};
  };

  Entry entry_of(const std::filesystem::path& path);
  void add_folder(const std::filesystem::path& folder);
  void look_into(Entry entry);
  void open_zip(const Entry& entry);
  void add(std::unique_ptr<Input> input, std::vector<Constant> constants);

  const Context& context_;
  std::deque<InputFile> files_;
  std::deque<Entry> pending_;
  /// Holds what all the archives unpack to.
  std::shared_ptr<const storage::File> scratch_;
  std::vector<std::unique_ptr<Input>> inputs_;
  std::vector<std::string> passed_over_;
  bool has_pipe_ = false;
  std::uint64_t size_bytes_ = 0;
};

}  // namespace rangefold::import
