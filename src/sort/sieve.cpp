#include "sort/sieve.hpp"

#include <algorithm>

namespace rangefold {

Sieve::Sieve(std::span<const SortKey> firsts, SortOrder order) : id_word_(order.id) {
  add_range(firsts, order.key);
}

Sieve::Node Sieve::add_range(std::span<const SortKey> firsts, unsigned word) {
  if (firsts.size() == 1) return add_part();
  const std::size_t half = firsts.size() / 2;
  const Node left = add_range(firsts.first(half), word);
  return add_fork(word, firsts[half], left, add_range(firsts.subspan(half), word));
}

Sieve::Node Sieve::add_part() {
  const auto node = static_cast<Node>(steps_.size());
  steps_.push_back({{}, id_word_, parts_++, {node, node}});
  heights_.push_back(0);
  return node;
}

Sieve::Node Sieve::add_fork(unsigned word, SortKey first, Node left, Node right) {
  steps_.push_back({first, word, 0, {left, right}});
  heights_.push_back(1 + std::max(heights_[left], heights_[right]));
  return steps_.size() - 1;
}

void Sieve::sift(RecordSpan records, unsigned* parts) const {
  const Step* steps = steps_.data();
  const unsigned id_word = id_word_;
  std::fill_n(parts, records.size(), steps_.size() - 1);
  for (unsigned levels = heights_.back(); levels > 0; --levels) {
    for (std::size_t at = 0; at < records.size(); ++at) {
      const Step& step = steps[parts[at]];
      parts[at] = step.next[is_at_least({records[at][step.word], records[at][id_word]}, step.first) ? 1 : 0];
    }
  }
  for (std::size_t at = 0; at < records.size(); ++at) parts[at] = steps[parts[at]].part;
}

std::vector<Spool> share_out(const Spool& records, std::span<const SortKey> firsts, SortOrder order) {
  std::vector<Spool> parts = records.parts(firsts.size(), records.format());
  const Sieve sieve(firsts, order);
  records.for_each_block(sieve.sifting(
      records.format(), [&](const Word* record, unsigned part) { parts[part].append(record); }));
  for (Spool& part : parts) part.close();
  return parts;
}

}  // namespace rangefold
