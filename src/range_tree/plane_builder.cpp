#include "range_tree/plane_builder.hpp"

#include <cmath>
#include <deque>

#include "pages/repeated_row.hpp"
#include "range_tree/strip_writer.hpp"

namespace rangefold {

void copy_plane_leaf(const Pages& pages, const std::byte* leaf, Spool& into) {
  const PackedPage packed(pages, leaf);
  const unsigned width = into.format().width;
  const WordArray words(std::size_t{packed.rows()} * width);
  packed.unpack(width, words.data(), width);
  for (unsigned row = 0; row < packed.rows(); ++row) into.append(words.data() + std::size_t{row} * width);
}

bool PlaneBuilder::fits_in_leaf(RecordSpan rows, const Packing& packing) const {
  return rows.size() <= spec_.node_size.cap(packing.capacity());
}

std::optional<std::vector<SortKey>> PlaneBuilder::leaf_firsts(SortKey first, const Spool& rows) const {
  const unsigned width = rows.format().width;
  if (rows.size() > spec_.max_children() * spec_.node_size.cap(max_packed_rows) ||
      rows.bytes() > writer_.workspace().work_bytes() / 2) {
    return std::nullopt;
  }
  LoadedRecords loaded(rows);
  sort_records(loaded.records(), PlaneSpec::x_order());
  std::vector<SortKey> firsts;
  for (RecordSpan rest = loaded.records(); !rest.empty();) {
    if (firsts.size() == spec_.max_children()) return std::nullopt;
    firsts.push_back(firsts.empty() ? first : PlaneSpec::x_order().of(rest.front()));
    rest = rest.subspan(next_leaf_rows(width, spec_.node_size, rest));
  }
  return firsts;
}

std::size_t PlaneBuilder::fanout_for(const Spool& rows) const {
  // A sample shows how tightly the rows pack. Within a leaf, x spans less by about the number of leaves.
  const unsigned width = rows.format().width;
  const Packing sample({width}, RecordSample(rows, 256).records());
  const double rough_leaves = std::max(static_cast<double>(rows.size()) / sample.capacity(), 1.0);
  const double row_bits = std::max(8.0 * page_bytes / sample.capacity() - std::log2(rough_leaves), 32.0);
  const double leaves = static_cast<double>(rows.size()) / spec_.node_size.cap(8.0 * page_bytes / row_bits);

  // The same fanout on every level; but rather a fuller top node than one more level.
  const auto usual = static_cast<double>(spec_.usual_children());
  const auto most = static_cast<double>(spec_.max_children());
  const double levels_below = std::max(1.0, std::ceil(std::log(leaves / (0.9 * most)) / std::log(usual)));
  const double fanout =
      std::max(std::pow(leaves, 1 / (levels_below + 1)), leaves / std::pow(usual, levels_below));
  return static_cast<std::size_t>(std::clamp(std::ceil(fanout), 2.0, most));
}

std::vector<PlaneChild> PlaneBuilder::build_each(std::vector<Spool>& parts) const {
  RowCount rows = 0;
  for (Spool& part : parts) {
    require_rows_on_both_sides(!part.empty());
    part.close();
    rows += part.size();
  }
  std::vector<PlaneChild> children(parts.size());
  // Leaves stay on one thread, so that they lie together.
  const bool are_leaves = rows <= parts.size() * max_packed_rows;
  writer_.workspace().parallel(parts.size(), are_leaves ? 0 : rows,
                               [&](std::size_t part) { children[part] = build(parts[part]); });
  return children;
}

PlaneChild PlaneBuilder::build(Spool& rows) const {
  const RowCount weight = rows.size();
  if (weight <= max_packed_rows) {
    LoadedRecords loaded(rows);
    const Packing packing({rows.format().width}, loaded.records());
    if (fits_in_leaf(loaded.records(), packing)) {
      PageBuffer page;
      packing.write(loaded.records(), PageKind::plane_leaf, page);
      rows.clear();
      writer_.workspace().advance(weight);
      return {writer_.write(page), weight, 0};
    }
  }

  PlaneNode node;
  if (std::optional<std::vector<SortKey>> firsts = leaf_firsts({}, rows)) {
    node.firsts = std::move(*firsts);
  } else {
    node.firsts = even_firsts({}, rows, PlaneSpec::x_order(), fanout_for(rows));
    node.share = {weight / node.firsts.size()};
  }
  std::vector<Spool> parts = rows.parts(node.firsts.size(), rows.format());
  {
    std::deque<StripWriter> strips;
    for (unsigned strip = 0; strip < spec_.strips(); ++strip) {
      strips.emplace_back(writer_, spec_.strip_layout(strip, parts.size()), spec_.node_size);
    }
    const Sieve sieve(node.firsts, PlaneSpec::x_order());
    rows.drain_blocks(
        sieve.sifting(rows.format(), [&, &labels = strips.front()](const Word* row, unsigned child) {
          parts[child].append(row);
          labels.append({static_cast<std::uint8_t>(child), 0});
          for (unsigned strip = 1; strip < spec_.strips(); ++strip)
            strips[strip].append(spec_.strip_item(strip, row, child));
        }));
    for (StripWriter& strip : strips) node.strips.push_back(strip.finish());
  }
  node.children = build_each(parts);
  return node.write(writer_);
}

PlaneRoot build_plane(PageWriter& writer, const PlaneSpec& spec, Spool& rows, bool disposable) {
  Spool inner = rows.empty_like(spec.shape().format());
  PlaneRoot root;
  {
    RosterWriter y_order(writer, spec.y_roster());
    const auto take = [&, order = spec.y_order(), width = inner.format().width](const Word* row) {
      const std::array<Word, 2> y{row[order.key], row[order.id]};
      y_order.append(y.data());
      spec.narrow(row, inner.extend(width));
    };
    disposable ? rows.drain(take) : rows.for_each(take);
    root.y_order = y_order.finish().ref;
  }
  root.tree = PlaneBuilder(writer, spec).build(inner).ref;
  return root;
}

}  // namespace rangefold
