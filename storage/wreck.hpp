#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/page_set.hpp"
#include "storage/pages.hpp"

namespace rangefold::storage {

/// What can still be read of a damaged index. It writes nothing and takes no lock.
class Wreck {
 public:
  /// Throws only if there is no page file, no description in either it or the catalog, or a newer format.
  explicit Wreck(const std::filesystem::path& directory);

  /// As many as the file holds, even if it was cut short or its header is gone.
  [[nodiscard]] const Pages& pages() const { return pages_; }
  [[nodiscard]] std::span<const std::byte> description() const { return description_; }
  /// The engine's record of the newest commit, if the catalog is sound and has not fallen back.
  [[nodiscard]] std::optional<std::span<const std::byte>> root() const;
  /// The format version of that record.
  [[nodiscard]] unsigned version() const { return version_; }
  /// False if a sound catalog says that the page is free or was never committed.
  [[nodiscard]] bool may_be_live(PageNumber number) const {
    return number < committed_pages_ && !free_.contains(number);
  }
  /// What was found wrong with the catalog and with the page file's header and length.
  [[nodiscard]] const std::vector<std::string>& faults() const { return faults_; }

 private:
  /// Runs one step, and notes its failure as a fault.
  template <class Step>
  void attempt(const Step& step);

  std::shared_ptr<const PageFile> file_;
  Pages pages_;
  std::vector<std::byte> description_;
  std::optional<std::vector<std::byte>> root_;
  unsigned version_ = format_version;
  std::uint64_t committed_pages_ = PageSet::no_limit;
  PageSet free_;
  std::vector<std::string> faults_;
};

}  // namespace rangefold::storage
