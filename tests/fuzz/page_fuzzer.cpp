// The input is a list of small changes to the page file of a sound index. A fuzzing build compares no
// checksums, so they reach every decoder.
#include <algorithm>
#include <cstring>

#include "storage/file.hpp"
#include "storage/page.hpp"
#include "tests/fuzz/sample_index.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

struct Injury {
  std::uint16_t page;
  std::uint16_t place;
  std::array<std::byte, 2> mask;
};

void drain(Rows rows) {
  for (const RowView row : rows) static_cast<void>(row[row.size() - 1]);
}

void read_everything(const Snapshot& now) {
  const Box plane = now.box().between("x", 20, 110).between("y", 5, 40);
  for (const Box& box : {plane, Box(plane).above("z", 30), now.box().below("y", 9)}) {
    for (const Plan plan : {Plan::rows, Plan::tree, Plan::automatic})
      attempt([&] { return now.stats(box, {}, {plan}); });
  }
  attempt([&] { drain(now.query(now.box())); });
  attempt([&] { drain(now.fetch(33)); });
  attempt([&] { drain(now.top(plane, "f", 5)); });
  attempt([&] { drain(now.maxima(plane)); });
  attempt([&] { drain(now.nearest(plane, {{{"x", 50}, {"y", 20}}, 5})); });
  attempt([&] { return now.grid(plane, {{"x", 5}, {"z", 3}}); });
  attempt([&] { return now.info(); });
  attempt([&] { now.check({.threads = 1}); });
}

void change_and_roll_back(const Index& index) {
  Transaction transaction = index.write({.threads = 1});
  transaction.erase(17);
  for (int row = 0; row < 12; ++row)
    transaction.insert({9.0 + row, 4.0 * row, 3.0, 1.0, std::string_view("new")});
  transaction.erase(transaction.box().between("z", 50, 60));
}

void try_injuries(std::span<const Injury> injuries) {
  static const Scratch folder(memory_folder());
  static const Index index = sample_index(folder / "t.rf", 90);
  static const storage::File file = [] {
    const std::vector<std::string> names = storage::names_in(index.path());
    const auto pages =
        std::ranges::find_if(names, [](const std::string& name) { return name.starts_with("pages"); });
    return storage::File(index.path() / *pages, storage::File::Access::write);
  }();
  static const std::uint64_t page_count = file.status().size_bytes / storage::page_bytes;
  static const std::vector<std::byte> sound = [] {
    std::vector<std::byte> bytes(page_count * storage::page_bytes);
    static_cast<void>(file.read(0, bytes));
    return bytes;
  }();

  const auto flip = [](const Injury& injury) {
    // Small pages keep what matters at their start, so half of the injuries go there.
    const std::size_t place =
        injury.place % 2 == 0 ? injury.place / 2 % 256 : injury.place / 2 % (storage::page_bytes - 1);
    const std::uint64_t offset = (1 + injury.page % (page_count - 1)) * storage::page_bytes + place;
    std::array<std::byte, 2> bytes{};
    if (!file.read(offset, bytes)) return;
    file.write(offset, std::array{bytes[0] ^ injury.mask[0], bytes[1] ^ injury.mask[1]});
  };
  std::ranges::for_each(injuries, flip);
  read_everything(index.read());
  attempt([] { change_and_roll_back(index); });
  file.write(0, sound);
}

}  // namespace
}  // namespace rangefold::testing

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::vector<rangefold::testing::Injury> injuries(
      std::min<std::size_t>(size / sizeof(rangefold::testing::Injury), 24));
  if (injuries.empty()) return 0;
  std::memcpy(injuries.data(), data, std::span(injuries).size_bytes());
  rangefold::testing::try_injuries(injuries);
  return 0;
}
