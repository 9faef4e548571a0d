#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/page_sink.hpp"
#include "storage/store.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/whole_file.hpp"

// The smallest engine that uses a store: a list of numbers, one to a page, whose root lists the pages.
namespace rangefold::storage {

using testing::is_refused;
using Numbers = std::vector<std::uint64_t>;

inline constexpr std::string_view shelf_description = "a shelf of numbers";

[[nodiscard]] std::span<const std::byte> text_bytes(std::string_view text);
[[nodiscard]] std::string_view bytes_text(std::span<const std::byte> bytes);
[[nodiscard]] Numbers count_from(std::uint64_t first, std::size_t count);

[[nodiscard]] PageRef write_number(PageSink& sink, std::uint64_t number);
[[nodiscard]] std::uint64_t read_number(const Pages& pages, PageRef ref);
[[nodiscard]] std::vector<PageRef> write_numbers(WriteTransaction& transaction, const Numbers& numbers);
[[nodiscard]] std::vector<PageRef> refs_in(std::span<const std::byte> root);
WriteCounts commit_refs(WriteTransaction& transaction, const std::vector<PageRef>& refs);

void create_shelf(const std::filesystem::path& path, const Numbers& numbers, bool force = false);
/// Frees every page, and writes new ones.
WriteCounts rewrite_shelf(Store& store, const Numbers& numbers);
/// The same, into a new page file.
void rebuild_shelf(Store& store, const Numbers& numbers, std::string_view description = shelf_description);
/// Adds 1 to the number at each position.
WriteCounts increment(Store& store, const std::vector<std::size_t>& positions);

[[nodiscard]] Numbers numbers_in(const ReadTransaction& snapshot);
/// Runs the store's check too.
[[nodiscard]] Numbers checked_numbers(const ReadTransaction& snapshot);
[[nodiscard]] Numbers checked_numbers(Store& store);

/// Runs `work` in a forked child, and returns whether it returned true. Until then, repeats `meanwhile`.
[[nodiscard]] bool succeeds_in_child(const std::function<bool()>& work,
                                     const std::function<void()>& meanwhile = {});

/// Gives this process, a forked child, mounts and children's process ids of its own. False if it may not.
[[nodiscard]] bool enter_own_namespaces();
/// Makes the folder, and mounts a new file system on it.
[[nodiscard]] bool mount_on(const std::filesystem::path& folder, const char* type,
                            const std::string& options = {});

/// A child that has run `work`, and keeps what that returned until it is killed with SIGKILL.
class DoomedChild {
 public:
  explicit DoomedChild(const std::function<std::shared_ptr<void>()>& work);
  DoomedChild(const DoomedChild&) = delete;
  ~DoomedChild();

 private:
  int pid_;
};

class ShelfTest : public ::testing::Test {
 protected:
  explicit ShelfTest(const std::filesystem::path& parent = testing::memory_folder()) : scratch(parent) {}

  std::shared_ptr<Store> create(const Numbers& numbers) {
    create_shelf(path, numbers);
    return open();
  }
  [[nodiscard]] std::shared_ptr<Store> open(bool frozen = false) const { return Store::open(path, frozen); }
  /// Sorted.
  [[nodiscard]] static std::vector<std::string> listing(const std::filesystem::path& folder);

  testing::Scratch scratch;
  std::filesystem::path path = scratch / "shelf.rf";
};

}  // namespace rangefold::storage
