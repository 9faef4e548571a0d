#pragma once

#include <atomic>
#include <vector>

#include "index/id_map.hpp"

namespace rangefold {

/// Takes the ids of one id map out of selections. It looks each up, until that has cost as much as reading
/// the whole map into at most 8 MiB of bits. Safe from many threads, none of which waits.
class IdFilter {
 public:
  /// Every call names the same map, which has `count` ids. `ids` has one for each row of the selection's
  /// page.
  void remove(const Pages& pages, const RowTreeSpec& spec, IdMap map, RowCount count, const Word* ids,
              Selection& selection);

 private:
  void fill(const Pages& pages, const RowTreeSpec& spec, IdMap map, RowCount count);
  [[nodiscard]] Word bit_of(Word id) const {
    return is_exact_ ? id - least_ : id * 0x9e3779b97f4a7c15 >> hash_shift_;
  }

  std::atomic<RowCount> lookups_ = 0;
  std::atomic_flag is_taken_;
  std::atomic<bool> is_filled_ = false;
  /// If the ids lie close enough together, each from `least_` on has a bit. Otherwise they are hashed.
  bool is_exact_ = false;
  Word least_ = 0;
  int hash_shift_ = 0;
  std::vector<std::uint64_t> bits_;
};

}  // namespace rangefold
