#include "rollups/group_table.hpp"

#include <numeric>

namespace rangefold {

void GroupTable::clear() {
  slot_bits_ = 9;
  slots_.assign(sizes_.empty() ? std::size_t{1} << slot_bits_ : 0, 0);
  const std::size_t groups = sizes_.empty() ? 0 : std::reduce(sizes_.begin(), sizes_.end(), std::size_t{1}, std::multiplies());
  labels_.clear();
  rows_.assign(groups, 0);
  summaries_.assign(groups * measures_, {});
}

std::uint32_t GroupTable::add(const Word* labels, std::size_t slot) {
  labels_.insert(labels_.end(), labels, labels + width_);
  rows_.push_back(0);
  summaries_.resize(summaries_.size() + measures_);
  slots_[slot] = size();
  if (2 * size() > slots_.size()) {
    slots_.assign(std::size_t{1} << ++slot_bits_, 0);
    for (std::uint32_t group = 0; group < size(); ++group) {
      slot = slot_for(this->labels(group).data());
      while (slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = group + 1;
    }
  }
  return size() - 1;
}

}  // namespace rangefold
