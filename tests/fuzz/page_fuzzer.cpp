// The input chooses a sound index and something to do with it, and lists small changes to its page file. A
// fuzzing build compares no checksums, so they reach every decoder.
#include <algorithm>
#include <cstring>
#include <functional>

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

void change_and_roll_back(const Index& index, unsigned change) {
  Transaction transaction = index.write({.threads = 1});
  for (int row = 0; change == 0 && row < 12; ++row)
    transaction.insert({9.0 + row, 4.0 * row, 3.0, 1.0, std::string_view("new"), std::string(row, 'l')});
  if (change == 1) transaction.erase(17);
  // This also stores the changes before it.
  transaction.erase(transaction.box().between("z", 50, change == 2 ? 60 : 50));
}

void act(const Index& index, unsigned action) {
  const Snapshot now = index.read();
  const Box plane = now.box().between("x", 20, 110).between("y", 5, 40);
  const std::array boxes{plane, Box(plane).above("z", 30),
                         now.box().where_all("y<9 kind=k,kk..kkkkkkkk,null")};
  constexpr std::array plans{Plan::rows, Plan::tree, Plan::automatic};
  const std::array<std::function<void()>, 9> actions{
      [&] { static_cast<void>(now.stats(boxes, {}, {plans[action / 9 % 3]})); },
      [&] { drain(now.query(boxes[action / 9 % 3])); },
      [&] { drain(action / 9 % 2 == 0 ? now.fetch(33) : now.group(plane, {"kind", "x:2.5"})); },
      [&] { drain(action / 9 % 2 == 0 ? now.top(plane, "f", 5) : now.maxima(plane)); },
      [&] { drain(now.nearest(plane, {{{"x", 50}, {"y", 20}}, 5})); },
      [&] { static_cast<void>(now.grid(action / 9 % 2 == 0 ? plane : now.box(), {{"x", 25}, {"z", 9}})); },
      [&] { static_cast<void>(now.info()); },
      [&] { now.check({.threads = 1}); },
      [&] { change_and_roll_back(index, action / 9 % 3); }};
  actions[action % actions.size()]();
}

class Patient {
 public:
  Patient(RowId rows, unsigned node_size)
      : index_(sample_index(folder_ / "t.rf", rows, node_size)),
        file_(index_.path() / "pages-1", storage::File::Access::write),
        page_count_(file_.status().size_bytes / storage::page_bytes) {}

  void try_injuries(std::span<const Injury> injuries, unsigned action) const {
    for (const Injury& injury : injuries) flip(injury);
    attempt([&] { act(index_, action); });
    for (const Injury& injury : injuries) flip(injury);
  }

 private:
  void flip(const Injury& injury) const {
    // Small pages keep what matters at their start, so half of the injuries go there.
    const std::size_t place =
        injury.place % 2 == 0 ? injury.place / 2 % 256 : injury.place / 2 % (storage::page_bytes - 1);
    const std::uint64_t offset = (1 + injury.page % (page_count_ - 1)) * storage::page_bytes + place;
    std::array<std::byte, 2> bytes{};
    if (file_.read(offset, bytes))
      file_.write(offset, std::array{bytes[0] ^ injury.mask[0], bytes[1] ^ injury.mask[1]});
  }

  Scratch folder_{memory_folder()};
  Index index_;
  storage::File file_;
  std::uint64_t page_count_;
};

}  // namespace
}  // namespace rangefold::testing

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rangefold::testing;
  static const Patient deep(90, 6);
  static const Patient with_full_pages(12'000, 0);
  if (size <= sizeof(Injury)) return 0;
  std::vector<Injury> injuries(std::min<std::size_t>((size - 1) / sizeof(Injury), 24));
  std::memcpy(injuries.data(), data + 1, std::span(injuries).size_bytes());
  (data[0] < 216 ? deep : with_full_pages).try_injuries(injuries, data[0]);
  return 0;
}
