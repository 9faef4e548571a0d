#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace bench {

/// Holds the files that are kept for next time, and a scratch folder that goes when this process ends.
class DataFolder {
 public:
  using Make = std::function<void(const std::filesystem::path&)>;

  /// Clears away what killed processes left behind.
  explicit DataFolder(const std::filesystem::path& root);
  DataFolder(const DataFolder&) = delete;
  DataFolder& operator=(const DataFolder&) = delete;
  ~DataFolder();

  [[nodiscard]] const std::filesystem::path& scratch() const { return scratch_; }
  /// A path in scratch(), with nothing at it.
  [[nodiscard]] std::filesystem::path fresh(const std::string& name) const;

  /// Each calls `make` unless the file or folder is already there. It appears whole or not at all.
  [[nodiscard]] std::filesystem::path kept(const std::string& name, const Make& make) const;
  [[nodiscard]] std::filesystem::path temporary(const std::string& name, const Make& make) const;

 private:
  [[nodiscard]] std::filesystem::path provide(std::filesystem::path path, const Make& make) const;

  std::filesystem::path root_;
  std::filesystem::path scratch_;
};

}  // namespace bench
