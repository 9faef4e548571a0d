#include "index/id_filter.hpp"

namespace rangefold {

namespace {
constexpr RowCount ids_read_in_a_lookup = 8;
constexpr RowCount bits_per_id = 256;
constexpr RowCount most_filter_bits = RowCount{1} << 26;
}  // namespace

void IdFilter::fill(const Pages& pages, const RowTreeSpec& spec, IdMap map, RowCount count) {
  const RowCount most_bits = std::min(std::bit_ceil(bits_per_id * count), most_filter_bits);
  const WordRange range = map.id_range(pages, spec);
  least_ = range.low;
  is_exact_ = range.high - range.low < most_bits;
  hash_shift_ = 64 - std::countr_zero(most_bits);
  bits_.assign((is_exact_ ? range.high - range.low : most_bits - 1) / 64 + 1, 0);
  map.visit_ids(pages, spec, [&](Word id) { bits_.at(bit_of(id) / 64) |= Word{1} << bit_of(id) % 64; });
  is_filled_.store(true, std::memory_order_release);
}

void IdFilter::remove(const Pages& pages, const RowTreeSpec& spec, IdMap map, RowCount count, const Word* ids,
                      Selection& selection) {
  if (!is_taken_.test()) {
    const RowCount lookups = lookups_ += selection.count();
    if (lookups * ids_read_in_a_lookup > count && !is_taken_.test_and_set()) fill(pages, spec, map, count);
  }
  const bool has_bits = is_filled_.load(std::memory_order_acquire);
  selection.for_each([&](unsigned row) {
    if (has_bits) {
      const Word bit = bit_of(ids[row]);
      if (bit / 64 >= bits_.size() || (bits_[bit / 64] >> bit % 64 & 1) == 0) return;
    }
    if ((has_bits && is_exact_) || map.has(pages, spec, ids[row])) selection.remove(row);
  });
}

}  // namespace rangefold
