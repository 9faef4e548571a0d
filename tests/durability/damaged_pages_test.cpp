#include <gtest/gtest.h>

#include "tests/support/scratch.hpp"
#include "tests/support/whole_file.hpp"
#include "tests/support/workload.hpp"

namespace rangefold::testing {
namespace {

constexpr std::size_t harmed_page_bytes = 4096;

/// Any other failure is a failure of the test.
template <class Work>
bool reports_damage(const Work& work) {
  try {
    work();
    return false;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::damaged) << error.what();
    return true;
  }
}

class DamagedPages : public ::testing::Test {
 protected:
  void SetUp() override {
    Workload workload(3);
    Performer performer{path_};
    for (const Step& step : workload.build(30).change(8, 3).change(1, 1).steps()) performer.perform(step);
    parcels_ = workload.steps().back().after;
    next_ = workload.change(5, 5).steps().back();
    healthy_ = image_of(path_);
    live_pages_ = healthy_.at("pages-1").size() / harmed_page_bytes;
    for (const Info::Part& part : performer.index->read().info().parts) {
      if (part.name == "free") live_pages_ -= part.bytes / harmed_page_bytes;
    }
  }

  /// `injure` is given a file's bytes and the offset of a page.
  template <class Injury>
  void harm_each_page(const Injury& injure) {
    for (const auto& [name, bytes] : healthy_) {
      std::size_t noticed = 0;
      for (std::size_t offset = 0; offset < bytes.size(); offset += harmed_page_bytes) {
        SCOPED_TRACE(name + " at " + std::to_string(offset));
        FolderImage image = healthy_;
        injure(image[name], offset);
        restore_image(path_, image);
        noticed += check_notices();
      }
      EXPECT_TRUE(name != "pages-1" || noticed >= live_pages_) << noticed << " of " << live_pages_;
    }
  }

 private:
  /// Reading and writing must be right or report damage, and must not report any that the check misses.
  bool check_notices() {
    const bool noticed = reports_damage([&] { Index::open(path_).read().check({.threads = 1}); });
    const bool stopped = reports_damage([&] {
      EXPECT_TRUE(parcels_in(Index::open(path_).read()) == parcels_);
      Performer{path_}.perform(next_);
      EXPECT_TRUE(parcels_in(Index::open(path_).read()) == next_.after);
    });
    EXPECT_TRUE(noticed || !stopped);
    return noticed;
  }

  Scratch scratch_{memory_folder()};
  std::filesystem::path path_ = scratch_ / "index.rf";
  Parcels parcels_;
  Step next_;
  FolderImage healthy_;
  std::size_t live_pages_ = 0;
};

TEST_F(DamagedPages, AFlippedBitIsNeverAnAnswer) {
  std::mt19937_64 random(4);
  harm_each_page([&](std::string& bytes, std::size_t offset) {
    bytes[offset + random() % std::min(harmed_page_bytes, bytes.size() - offset)] ^= 1 << random() % 8;
  });
}

TEST_F(DamagedPages, AZeroedPageIsNeverAnAnswer) {
  harm_each_page([](std::string& bytes, std::size_t offset) {
    bytes.replace(offset, harmed_page_bytes, harmed_page_bytes, '\0');
  });
}

TEST_F(DamagedPages, AMisplacedPageIsNeverAnAnswer) {
  harm_each_page([](std::string& bytes, std::size_t offset) {
    bytes.replace(offset, harmed_page_bytes,
                  bytes.substr((offset + harmed_page_bytes) % bytes.size(), harmed_page_bytes));
  });
}

TEST_F(DamagedPages, AFileCutShortIsNeverAnAnswer) {
  harm_each_page([](std::string& bytes, std::size_t offset) { bytes.resize(offset); });
}

}  // namespace
}  // namespace rangefold::testing
