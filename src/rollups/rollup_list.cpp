#include "rollups/rollup_list.hpp"

namespace rangefold {

namespace {

bool is_well_formed(const RollupList& list, const RowShape& shape) {
  if (list.count > max_rollups || list.slab_keys > low_bits(shape.keys) ||
      std::popcount(list.slab_keys) > static_cast<int>(max_slab_keys))
    return false;
  bool is_sound = true;
  for (const FixedPoint point : list.fixed_points) is_sound &= point.is_sound();
  for (const Rollup& rollup : list.all()) {
    is_sound &= rollup.width >= 1 && rollup.width <= max_rollup_keys;
    for (const unsigned key : rollup.keys) is_sound &= key < shape.keys;
    is_sound = is_sound && (rollup.slab_span == 0 || (list.slab_keys >> rollup.keys[0] & 1) != 0);
  }
  return is_sound;
}

const RollupList& list_in(const Pages& pages, const RowShape& shape, PageRef ref) {
  const std::byte* page = pages.read(ref);
  const auto& list = *reinterpret_cast<const RollupList*>(page + header_bytes);
  require(kind_of(page) == PageKind::rollup_list && is_well_formed(list, shape), pages, page,
          "it is not a list of rollups");
  return list;
}

}  // namespace

RunRollups::RunRollups(const Pages& pages, const RowTreeSpec& rows, PageRef list)
    : RunRollups(pages, rows, list_in(pages, rows.shape, list)) {}

RunRollups::RunRollups(const Pages& pages, const RowTreeSpec& rows, const RollupList& list)
    : pages_(pages), spec_(rows), list_(&list) {}

std::span<const Word> RunRollups::slabs(unsigned key) const {
  const std::byte* page = pages_.read(list_->slabs[std::popcount(list_->slab_keys & low_bits(key))]);
  const auto* firsts = reinterpret_cast<const Word*>(page + header_bytes);
  require(kind_of(page) == PageKind::slab_page && count_of(page) >= 1 && count_of(page) <= max_slabs &&
              firsts[0] == 0,
          pages_, page, "it is not a list of slabs");
  return {firsts, count_of(page)};
}

std::optional<Int128> RunRollups::scale_of(const PackedColumn& column, unsigned value) const {
  if (!shape().value_is_float(value))
    return column.unit().is_decimal() ? std::nullopt : std::optional<Int128>(1);
  const FixedPoint point = list_->fixed_points[value];
  const int more_digits = -point.exponent - static_cast<int>(column.unit().digits());
  if (point.bits != 0 || !column.unit().is_decimal() || more_digits < 0 ||
      (list_->inexact_values >> value & 1) != 0)
    return std::nullopt;
  return static_cast<std::int64_t>(Unit::decimal(more_digits).per_one());
}

PageRef write_rollup_list(PageWriter& writer, const RollupList& list) {
  PageBuffer page;
  set_header(page, PageKind::rollup_list, 0, 0);
  store(page.bytes.data() + header_bytes, list);
  return writer.write(page);
}

PageRef write_slabs(PageWriter& writer, std::span<const Word> firsts) {
  PageBuffer page;
  set_header(page, PageKind::slab_page, 0, firsts.size());
  std::ranges::copy(std::as_bytes(firsts), page.bytes.data() + header_bytes);
  return writer.write(page);
}

}  // namespace rangefold
