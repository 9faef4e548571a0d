#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cli/command.hpp"
#include "rangefold/index.hpp"

namespace rangefold::cli::serve {

/// The index that is served: the one that the operand names, or a temporary one of the data that it names.
class Source {
 public:
  /// A temporary index goes below `resources.temp`.
  Source(const Arguments& arguments, const Resources& resources, Console& console);

  [[nodiscard]] const Index& index() const { return *index_; }
  [[nodiscard]] bool is_frozen() const { return is_frozen_; }
  /// What the page calls the table.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// What a command would call the index.
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  /// A new folder that only this user can enter, removed with all that it holds.
  struct TemporaryFolder {
    explicit TemporaryFolder(const std::filesystem::path& parent);
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder();

    std::filesystem::path path;
  };

  void build(const Arguments& arguments, const Resources& resources, Console& console);

  bool is_frozen_;
  std::string path_;
  std::string name_;
  std::optional<TemporaryFolder> folder_;
  std::optional<Index> index_;
};

}  // namespace rangefold::cli::serve
