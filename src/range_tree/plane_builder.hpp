#pragma once

#include <optional>
#include <vector>

#include "range_tree/plane.hpp"

namespace rangefold {

/// BUILD for the tree on x. Rows are sorted by y once: a node hands each row to its child in that order, and
/// writes down which child it was. Rows here are inner ones (PlaneSpec::shape), and are emptied on the way.
class PlaneBuilder {
 public:
  PlaneBuilder(PageWriter& writer, const PlaneSpec& spec) : writer_(writer), spec_(spec) {}

  [[nodiscard]] PlaneChild build(Spool& rows) const;
  [[nodiscard]] std::vector<PlaneChild> build_each(std::vector<Spool>& parts) const;

  /// `first`, and then the keys that cut the rows into full leaves; nothing if a node has no room for them.
  [[nodiscard]] std::optional<std::vector<SortKey>> leaf_firsts(SortKey first, const Spool& rows) const;
  [[nodiscard]] bool fits_in_leaf(RecordSpan rows, const Packing& packing) const;

 private:
  [[nodiscard]] std::size_t fanout_for(const Spool& rows) const;

  PageWriter& writer_;
  const PlaneSpec& spec_;
};

/// Appends a leaf's rows.
void copy_plane_leaf(const Pages& pages, const std::byte* leaf, Spool& into);

}  // namespace rangefold
