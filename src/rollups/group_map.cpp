#include "rollups/group_map.hpp"

#include <numeric>

#include "kernels/prefetch.hpp"

namespace rangefold {

void GroupMap::clear() {
  slot_bits_ = 9;
  slots_.assign(sizes_.empty() ? std::size_t{1} << slot_bits_ : 0, 0);
  records_.clear();
  size_ = 0;
  if (!sizes_.empty())
    add_records(std::reduce(sizes_.begin(), sizes_.end(), std::size_t{1}, std::multiplies()));
}

void GroupMap::expect(std::size_t groups) {
  slot_bits_ = std::max<unsigned>(slot_bits_, std::bit_width(4 * groups));
  slots_.assign(std::size_t{1} << slot_bits_, 0);
  records_.reserve(groups * stride_);
}

void GroupMap::add_records(std::size_t count) {
  records_.resize((size_ + count) * stride_);
  for (std::size_t group = size_; measures_ > 0 && group < size_ + count; ++group)
    std::ranges::fill(summaries(group), ValueSummary{});
  size_ += count;
}

std::uint32_t GroupMap::add(const Word* labels, std::size_t slot) {
  add_records(1);
  std::copy_n(labels, width_, &records_[(size_ - 1) * stride_]);
  slots_[slot] = size_;
  if (4 * size_ > slots_.size()) {
    slots_.assign(std::size_t{1} << ++slot_bits_, 0);
    for (std::uint32_t group = 0; group < size_; ++group) {
      slot = slot_for(hash(this->labels(group).data(), width_));
      while (slots_[slot] != 0) slot = (slot + 1) & low_bits(slot_bits_);
      slots_[slot] = group + 1;
    }
  }
  return size_ - 1;
}

template <unsigned known_width>
void GroupMap::find_each(const Word* labels, std::span<std::uint32_t> groups) {
  const unsigned width = known_width == 0 ? width_ : known_width;
  std::array<Word, max_packed_rows> hashes;
  for (std::size_t at = 0; at < groups.size(); ++at) {
    hashes[at] = hash(labels + at * width, width);
    prefetch(&slots_[slot_for(hashes[at])]);
  }
  for (std::size_t at = 0; at < groups.size(); ++at) {
    const Word* likely = records_.data() + (std::max(slots_[slot_for(hashes[at])], 1U) - 1) * stride_;
    prefetch(likely);
    if (size_ > 0) prefetch(likely + stride_ - 1);
  }
  for (std::size_t at = 0; at < groups.size(); ++at)
    groups[at] = find(labels + at * width, width, hashes[at]);
}

void GroupMap::find_all(const Word* labels, std::span<std::uint32_t> groups) {
  static constexpr std::array by_width{&GroupMap::find_each<0>, &GroupMap::find_each<1>,
                                       &GroupMap::find_each<2>, &GroupMap::find_each<3>,
                                       &GroupMap::find_each<4>, &GroupMap::find_each<5>};
  (this->*by_width[width_ < by_width.size() ? width_ : 0])(labels, groups);
}

std::vector<RowCount> GroupMap::take_rows() && {
  if (stride_ == 1) return std::move(records_);
  std::vector<RowCount> each(size_);
  for (std::size_t group = 0; group < size_; ++group) each[group] = rows(group);
  return each;
}

}  // namespace rangefold
