#include "peers/wavelet_tree.hpp"

#include <algorithm>
#include <fstream>
#include <sdsl/construct.hpp>
#include <sdsl/wt_int.hpp>
#include <utility>

namespace bench {
namespace {

/// The positions [first, second) of the sorted keys that lie in `range`.
std::pair<std::size_t, std::size_t> ranks_of(const Numbers& sorted, Range range) {
  return {std::ranges::lower_bound(sorted, range.low) - sorted.begin(),
          std::ranges::upper_bound(sorted, range.high) - sorted.begin()};
}

}  // namespace

struct WaveletTree::Parts {
  Numbers xs;
  Numbers ys;
  /// With sdsl's fastest rank support, and none for select, which counting does not use.
  sdsl::wt_int<sdsl::bit_vector, sdsl::rank_support_v<>, sdsl::select_support_scan<1>,
               sdsl::select_support_scan<0>>
      tree;
};

void WaveletTree::create(const std::filesystem::path& file, const Table& table) {
  std::vector<std::pair<double, double>> points(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) points[row] = {table.low(0)[row], table.low(1)[row]};
  std::ranges::sort(points);

  Parts parts{.ys = table.low(1)};
  std::ranges::sort(parts.ys);
  sdsl::int_vector<> y_ranks(points.size());
  for (const auto& [x, y] : points) {
    y_ranks[parts.xs.size()] = std::ranges::lower_bound(parts.ys, y) - parts.ys.begin();
    parts.xs.push_back(x);
  }
  sdsl::util::bit_compress(y_ranks);
  sdsl::construct_im(parts.tree, y_ranks);

  std::ofstream output(file, std::ios::binary);
  output.exceptions(std::ios::failbit | std::ios::badbit);
  parts.tree.serialize(output);
  for (const Numbers* keys : {&parts.xs, &parts.ys}) {
    output.write(reinterpret_cast<const char*>(keys->data()), keys->size() * sizeof(double));
  }
  output.close();
}

WaveletTree::WaveletTree(const std::filesystem::path& file) : parts_(std::make_unique<Parts>()) {
  std::ifstream input(file, std::ios::binary);
  input.exceptions(std::ios::failbit | std::ios::badbit);
  parts_->tree.load(input);
  for (Numbers* keys : {&parts_->xs, &parts_->ys}) {
    keys->resize(parts_->tree.size());
    input.read(reinterpret_cast<char*>(keys->data()), keys->size() * sizeof(double));
  }
}

WaveletTree::~WaveletTree() = default;

std::uint64_t WaveletTree::count(const Window& window) const {
  const auto [x_begin, x_end] = ranks_of(parts_->xs, window[0]);
  const auto [y_begin, y_end] = ranks_of(parts_->ys, window[1]);
  const auto below_end = std::get<1>(parts_->tree.lex_count(x_begin, x_end, y_end));
  const auto below_begin = std::get<1>(parts_->tree.lex_count(x_begin, x_end, y_begin));
  return below_end - below_begin;
}

}  // namespace bench
