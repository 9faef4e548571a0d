#include "kernels/kernels.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rangefold::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Vectors of at most `overread_bytes`, also where the hardware has longer ones.
template <class Lane>
using Tag = hn::CappedTag<Lane, overread_bytes / sizeof(Lane)>;

/// For each byte, the positions of its set bits.
constexpr auto bits_in_byte = [] {
  std::array<std::array<std::uint16_t, 8>, 256> lists{};
  for (unsigned byte = 0; byte < lists.size(); ++byte) {
    for (unsigned rest = byte, at = 0; rest != 0; rest &= rest - 1)
      lists[byte][at++] = std::countr_zero(rest);
  }
  return lists;
}();

template <class D>
HWY_INLINE std::uint64_t bits_of(D d, hn::Mask<D> mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(d, mask, bytes.data());
  return std::bit_cast<std::uint64_t>(bytes);
}

LabelCounts count_labels(const std::uint8_t* labels, unsigned begin, unsigned end, std::uint8_t label) {
  const Tag<std::int8_t> d;
  const auto wanted = hn::Set(d, static_cast<std::int8_t>(label));
  LabelCounts counts{0, 0};
  for (const unsigned half : {0U, 64U}) {
    const std::uint64_t counted =
        low_bits(std::max(end, half) - half) & ~low_bits(std::max(begin, half) - half);
    // Rather than branch, a half with nothing to count reads the other's cache line.
    const std::uint8_t* line = labels + (half ^ 64 * static_cast<unsigned>(counted == 0));
    std::uint64_t less = 0;
    std::uint64_t equal = 0;
    for (unsigned at = 0; at < 64; at += hn::Lanes(d)) {
      const auto some = hn::LoadU(d, reinterpret_cast<const std::int8_t*>(line + at));
      less |= bits_of(d, hn::Lt(some, wanted)) << at;
      equal |= bits_of(d, hn::Eq(some, wanted)) << at;
    }
    counts.less += hwy::PopCount(less & counted);
    counts.equal += hwy::PopCount(equal & counted);
  }
  return counts;
}

/// Which of the 64-bit lanes from `at` on lie in [begin, end) and have a label below `label`.
template <class D>
HWY_INLINE hn::Mask<D> summed_lanes(D d, const std::uint8_t* labels, unsigned at, unsigned begin,
                                    unsigned end, std::uint8_t label) {
  const hn::Rebind<std::int64_t, D> wide;
  const hn::Rebind<std::int32_t, D> half;
  const hn::Rebind<std::uint8_t, D> bytes;
  const auto some = hn::PromoteTo(wide, hn::PromoteTo(half, hn::LoadU(bytes, labels + at)));
  const auto asked = hn::AndNot(hn::FirstN(wide, std::max(begin, at) - at), hn::FirstN(wide, end - at));
  return hn::RebindMask(d, hn::And(hn::Lt(some, hn::Set(wide, label)), asked));
}

Tally sum_floats(const std::uint8_t* labels, const double* values, unsigned begin, unsigned end,
                 std::uint8_t label) {
  Tally tally;
#if HWY_HAVE_FLOAT64
  const Tag<double> d;
  auto leading = hn::Zero(d);
  auto trailing = hn::Zero(d);
  for (unsigned at = begin - begin % hn::Lanes(d); at < end; at += hn::Lanes(d)) {
    const auto summed = summed_lanes(d, labels, at, begin, end, label);
    const auto some = hn::IfThenElseZero(summed, hn::LoadU(d, values + at));
    const auto sum = hn::Add(leading, some);
    const auto taken = hn::Sub(sum, leading);
    trailing = hn::Add(trailing, hn::Add(hn::Sub(leading, hn::Sub(sum, taken)), hn::Sub(some, taken)));
    leading = sum;
    tally.present += hn::CountTrue(d, summed);
  }
  std::array<double, 8> leads{};
  std::array<double, 8> trails{};
  hn::StoreU(leading, d, leads.data());
  hn::StoreU(trailing, d, trails.data());
  for (unsigned lane = 0; lane < hn::Lanes(d); ++lane) {
    tally.sum.add(WideSum::of_floats(leads[lane], trails[lane]), true);
  }
#else
  for (unsigned at = begin; at < end; ++at) {
    if (labels[at] < label) tally.add({1, WideSum::of_floats(values[at])}, true);
  }
#endif
  return tally;
}

Tally sum_integers(const std::uint8_t* labels, const std::int64_t* values, unsigned begin, unsigned end,
                   std::uint8_t label) {
  // The upper and lower 32 bits are added apart, so that neither can overflow a lane.
  const Tag<std::int64_t> d;
  auto upper = hn::Zero(d);
  auto lower = hn::Zero(d);
  Tally tally;
  for (unsigned at = begin - begin % hn::Lanes(d); at < end; at += hn::Lanes(d)) {
    const auto summed = summed_lanes(d, labels, at, begin, end, label);
    const auto some = hn::IfThenElseZero(summed, hn::LoadU(d, values + at));
    upper = hn::Add(upper, hn::ShiftRight<32>(some));
    lower = hn::Add(lower, hn::And(some, hn::Set(d, 0xffffffff)));
    tally.present += hn::CountTrue(d, summed);
  }
  tally.sum = WideSum::of_integer(Int128{hn::GetLane(hn::SumOfLanes(d, upper))} * (Int128{1} << 32) +
                                  hn::GetLane(hn::SumOfLanes(d, lower)));
  return tally;
}

template <class D>
HWY_INLINE std::uint16_t total_of(D d, hn::Vec<D> lanes) {
  std::array<std::uint16_t, overread_bytes / 2> stored{};
  hn::StoreU(lanes, d, stored.data());
  std::uint16_t total = 0;
  for (unsigned lane = 0; lane < hn::MaxLanes(d); ++lane) total += stored[lane];
  return total;
}

/// A vector of 16-bit lanes, from the head at `at` on.
template <class D>
HWY_INLINE hn::Vec<D> load_heads(D d, Heads heads, unsigned at) {
  if (!heads.are_narrow) return hn::LoadU(d, reinterpret_cast<const std::uint16_t*>(heads.first) + at);
  return hn::PromoteTo(
      d, hn::LoadU(hn::Rebind<std::uint8_t, D>(), reinterpret_cast<const std::uint8_t*>(heads.first) + at));
}

template <class D>
HWY_INLINE hn::Mask<D> mask_of(D d, std::uint64_t bits) {
  const auto bytes = std::bit_cast<std::array<std::uint8_t, 8>>(bits);
  return hn::LoadMaskBits(d, bytes.data());
}

HeadCounts count_heads(Heads heads, unsigned count, std::uint16_t head) {
  const Tag<std::uint16_t> d;
  const auto wanted = hn::Set(d, head);
  auto less = hn::Zero(d);
  auto equal = hn::Zero(d);
  auto equal_at = hn::Zero(d);
  auto positions = hn::Iota(d, 0);
  for (unsigned at = 0; at < count; at += hn::Lanes(d)) {
    const auto some = load_heads(d, heads, at);
    const auto counted = hn::Lt(positions, hn::Set(d, static_cast<std::uint16_t>(count)));
    const auto is_equal = hn::VecFromMask(d, hn::And(counted, hn::Eq(some, wanted)));
    // A true lane is -1.
    less = hn::Sub(less, hn::VecFromMask(d, hn::And(counted, hn::Lt(some, wanted))));
    equal = hn::Sub(equal, is_equal);
    equal_at = hn::Or(equal_at, hn::And(is_equal, positions));
    positions = hn::Add(positions, hn::Set(d, static_cast<std::uint16_t>(hn::Lanes(d))));
  }
  return {total_of(d, less), total_of(d, equal), total_of(d, equal_at)};
}

std::uint16_t greatest_head(Heads heads, unsigned count) {
  const Tag<std::uint16_t> d;
  auto greatest = hn::Zero(d);
  unsigned at = 0;
  for (; at + hn::Lanes(d) <= count; at += hn::Lanes(d))
    greatest = hn::Max(greatest, load_heads(d, heads, at));
  if (at < count)
    greatest = hn::Max(greatest, hn::IfThenElseZero(hn::FirstN(d, count - at), load_heads(d, heads, at)));
  std::array<std::uint16_t, overread_bytes / 2> stored{};
  hn::StoreU(greatest, d, stored.data());
  std::uint16_t head = 0;
  for (unsigned lane = 0; lane < hn::MaxLanes(d); ++lane) head = std::max(head, stored[lane]);
  return head;
}

template <class Head>
HWY_INLINE bool keep_heads_of(const Head* heads, unsigned count, Head low, Head high, std::uint64_t* chosen) {
  const Tag<Head> d;
  const auto lows = hn::Set(d, low);
  const auto reach = hn::Set(d, static_cast<Head>(high - low));
  auto on_edge = hn::FirstN(d, 0);
  for (unsigned first = 0; first < count; first += 64) {
    if (chosen[first / 64] == 0) continue;
    std::uint64_t within = 0;
    for (unsigned at = 0; at < 64; at += hn::Lanes(d)) {
      if (sizeof(Head) > 1 && at == 32 && first + at >= count) break;
      // A head below the range wraps round to above it.
      const auto above = hn::Sub(hn::LoadU(d, heads + first + at), lows);
      within |= bits_of(d, hn::Eq(hn::Min(above, reach), above)) << at;
      if (sizeof(Head) > 1)
        on_edge = hn::Or(on_edge, hn::Or(hn::Eq(above, hn::Zero(d)), hn::Eq(above, reach)));
    }
    chosen[first / 64] &= within;
  }
  return !hn::AllFalse(d, on_edge);
}

bool keep_heads(Heads heads, unsigned count, std::uint16_t low, std::uint16_t high, std::uint64_t* chosen) {
  if (heads.are_narrow)
    return keep_heads_of<std::uint8_t>(reinterpret_cast<const std::uint8_t*>(heads.first), count, low, high,
                                       chosen);
  return keep_heads_of(reinterpret_cast<const std::uint16_t*>(heads.first), count, low, high, chosen);
}

std::uint32_t add_chosen_heads(Heads heads, unsigned count, const std::uint64_t* chosen) {
  const Tag<std::uint16_t> d;
  const Tag<std::uint32_t> wide;
  auto sums = hn::Zero(wide);
  for (unsigned first = 0; first < count; first += 64) {
    if (chosen[first / 64] == 0) continue;
    for (unsigned at = 0; at < 64 && first + at < count; at += hn::Lanes(d)) {
      const auto some =
          hn::IfThenElseZero(mask_of(d, chosen[first / 64] >> at), load_heads(d, heads, first + at));
#if HWY_TARGET == HWY_SCALAR
      sums = hn::Add(sums, hn::PromoteTo(wide, some));
#else
      const auto pairs = hn::BitCast(wide, some);
      sums = hn::Add(sums, hn::Add(hn::ShiftRight<16>(pairs), hn::And(pairs, hn::Set(wide, 0xffff))));
#endif
    }
  }
  return hn::GetLane(hn::SumOfLanes(wide, sums));
}

void add_heads(Heads heads, unsigned count, std::uint16_t most, std::uint16_t step, std::uint16_t* marks) {
  const Tag<std::uint16_t> d;
  for (unsigned at = 0; at < count; at += hn::Lanes(d))
    hn::StoreU(hn::Add(hn::LoadU(d, marks + at),
                       hn::Mul(hn::Min(load_heads(d, heads, at), hn::Set(d, most)), hn::Set(d, step))),
               d, marks + at);
}

unsigned count_bits(const std::uint64_t* words, unsigned count) {
  unsigned bits = 0;
  for (unsigned word = 0; word < count; ++word) bits += hwy::PopCount(words[word]);
  return bits;
}

unsigned list_bits(const std::uint64_t* words, unsigned count, std::uint16_t* positions) {
  const hn::CappedTag<std::uint16_t, 8> d;
  unsigned listed = 0;
  for (unsigned word = 0; word < count; ++word) {
    if (words[word] == 0) continue;
    for (unsigned first = 0; first < 64; first += 8) {
      const auto byte = static_cast<std::uint8_t>(words[word] >> first);
      for (unsigned at = 0; at < 8; at += hn::Lanes(d)) {
        const auto some =
            hn::Add(hn::LoadU(d, bits_in_byte[byte].data() + at), hn::Set(d, 64 * word + first));
        hn::StoreU(some, d, positions + listed + at);
      }
      listed += hwy::PopCount(byte);
    }
  }
  return listed;
}

bool add_above_head(Heads heads, unsigned count, std::uint16_t head, std::uint16_t step,
                    std::uint16_t* marks) {
  const Tag<std::uint16_t> d;
  const auto edge = hn::Set(d, head);
  const auto steps = hn::Set(d, step);
  auto tied = hn::FirstN(d, 0);
  for (unsigned at = 0; at < count; at += hn::Lanes(d)) {
    const auto some = load_heads(d, heads, at);
    hn::StoreU(hn::Add(hn::LoadU(d, marks + at), hn::IfThenElseZero(hn::Gt(some, edge), steps)), d,
               marks + at);
    tied = hn::Or(tied, hn::Eq(some, edge));
  }
  // A tie among the lanes past the end only costs the caller a look.
  return !hn::AllFalse(d, tied);
}

/// The tails of a vector of rows fit in one vector, so they are shuffled apart, which is faster than a
/// gather. `lane_bits` has where each begins, counted from the first.
template <class D>
HWY_INLINE hn::Vec<D> load_tails(D d, const PackedWords& packed, unsigned first_row, hn::Vec<D> lane_bits) {
  const std::ptrdiff_t first_bit = std::ptrdiff_t{first_row} * packed.tail_bits;
  const std::ptrdiff_t from =
      std::min<std::ptrdiff_t>(first_bit / 8, packed.end - hn::Lanes(d) * sizeof(Word) - packed.tails);
  const auto loaded = hn::LoadU(d, reinterpret_cast<const Word*>(packed.tails + from));
  const auto word_at = [&](hn::Vec<D> lane) HWY_ATTR {
    return hn::TableLookupLanes(loaded, hn::IndicesFromVec(d, hn::And(lane, hn::Set(d, hn::Lanes(d) - 1))));
  };
  const auto bits = hn::Add(lane_bits, hn::Set(d, first_bit - 8 * from));
  const auto lane = hn::ShiftRight<6>(bits);
  const auto lower = hn::Shr(word_at(lane), hn::And(bits, hn::Set(d, 63)));
  const auto upper =
      hn::Shl(hn::ShiftLeft<1>(word_at(hn::Add(lane, hn::Set(d, 1)))), hn::AndNot(bits, hn::Set(d, 63)));
  return hn::And(hn::Or(lower, upper), hn::Set(d, low_bits(packed.tail_bits)));
}

/// From products of 32 bits, which every processor has.
template <class D>
HWY_INLINE hn::Vec<D> times([[maybe_unused]] D d, hn::Vec<D> words, Word factor) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(d, hn::GetLane(words) * factor);
#else
  const hn::Repartition<std::uint32_t, D> halves;
  const auto factors = hn::Set(halves, static_cast<std::uint32_t>(factor));
  return hn::Add(hn::MulEven(hn::BitCast(halves, words), factors),
                 hn::ShiftLeft<32>(hn::MulEven(hn::BitCast(halves, hn::ShiftRight<32>(words)), factors)));
#endif
}

/// The bits of the quotients of integers below 2^51, which convert by being added to a large double's bits.
template <class D>
HWY_INLINE hn::Vec<D> divided(D d, hn::Vec<D> integers, double divisor) {
  const hn::Rebind<double, D> floats;
  const auto large = hn::Set(floats, 0x1.8p52);
  const auto exact = hn::Sub(hn::BitCast(floats, hn::Add(integers, hn::BitCast(d, large))), large);
  return hn::BitCast(d, hn::Div(exact, hn::Set(floats, divisor)));
}

void decode_column(const PackedWords& words, unsigned count, bool as_floats, void* into) {
  const Tag<Word> d;
  const hn::Rebind<std::uint32_t, decltype(d)> half;
  const hn::Rebind<std::uint16_t, decltype(d)> quarter;
  const PackedWords packed = words;  // A local cannot be changed through `into`.
  const auto lane_bits = hn::PromoteTo(d, hn::Mul(hn::Iota(half, 0), hn::Set(half, packed.tail_bits)));
  const auto sign = hn::Set(d, sign_bit);
  for (unsigned at = 0; at < count; at += hn::Lanes(d)) {
    auto some = hn::Set(d, packed.base);
    if (packed.varies) {
      const auto heads = hn::PromoteTo(d, hn::PromoteTo(half, load_heads(quarter, packed.heads, at)));
      auto offsets = hn::Or(hn::ShiftLeftSame(heads, packed.tail_bits), load_tails(d, packed, at, lane_bits));
      if (packed.factor != 1) offsets = times(d, offsets, packed.factor);
      some = hn::Add(some, hn::ShiftLeftSame(offsets, packed.shift));
    }
    auto plain = hn::Xor(some, sign);
    if (packed.divisor != 0) {
      plain = divided(d, plain, packed.divisor);
    } else if (as_floats) {
      plain = hn::IfThenElse(hn::TestBit(some, sign), plain, hn::Sub(hn::Zero(d), some));
    }
    hn::StoreU(plain, d, static_cast<Word*>(into) + at);
  }
}

std::uint64_t words_at_most(const Word* words, unsigned count, Word bound) {
  const Tag<Word> d;
  const auto bounds = hn::Set(d, bound);
  std::uint64_t above = 0;
  for (unsigned at = 0; at < count; at += hn::Lanes(d))
    above |= bits_of(d, hn::Gt(hn::LoadU(d, words + at), bounds)) << at;
  return ~above & low_bits(count);
}

}  // namespace rangefold::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rangefold::kernels {

HWY_EXPORT(count_labels);
HWY_EXPORT(sum_floats);
HWY_EXPORT(sum_integers);
HWY_EXPORT(count_heads);
HWY_EXPORT(greatest_head);
HWY_EXPORT(keep_heads);
HWY_EXPORT(add_chosen_heads);
HWY_EXPORT(add_heads);
HWY_EXPORT(count_bits);
HWY_EXPORT(list_bits);
HWY_EXPORT(add_above_head);
HWY_EXPORT(decode_column);
HWY_EXPORT(words_at_most);

LabelCounts count_labels(const std::uint8_t* labels, unsigned begin, unsigned end, std::uint8_t label) {
  return HWY_DYNAMIC_DISPATCH(count_labels)(labels, begin, end, label);
}

Tally sum_floats(const std::uint8_t* labels, const double* values, unsigned begin, unsigned end,
                 std::uint8_t label) {
  return HWY_DYNAMIC_DISPATCH(sum_floats)(labels, values, begin, end, label);
}

Tally sum_integers(const std::uint8_t* labels, const std::int64_t* values, unsigned begin, unsigned end,
                   std::uint8_t label) {
  return HWY_DYNAMIC_DISPATCH(sum_integers)(labels, values, begin, end, label);
}

HeadCounts count_heads(Heads heads, unsigned count, std::uint16_t head) {
  return HWY_DYNAMIC_DISPATCH(count_heads)(heads, count, head);
}

std::uint16_t greatest_head(Heads heads, unsigned count) {
  return HWY_DYNAMIC_DISPATCH(greatest_head)(heads, count);
}

bool keep_heads(Heads heads, unsigned count, std::uint16_t low, std::uint16_t high, std::uint64_t* chosen) {
  return HWY_DYNAMIC_DISPATCH(keep_heads)(heads, count, low, high, chosen);
}

std::uint32_t add_chosen_heads(Heads heads, unsigned count, const std::uint64_t* chosen) {
  return HWY_DYNAMIC_DISPATCH(add_chosen_heads)(heads, count, chosen);
}

bool add_above_head(Heads heads, unsigned count, std::uint16_t head, std::uint16_t step,
                    std::uint16_t* marks) {
  return HWY_DYNAMIC_DISPATCH(add_above_head)(heads, count, head, step, marks);
}

void add_heads(Heads heads, unsigned count, std::uint16_t most, std::uint16_t step, std::uint16_t* marks) {
  HWY_DYNAMIC_DISPATCH(add_heads)(heads, count, most, step, marks);
}

unsigned count_bits(const std::uint64_t* words, unsigned count) {
  return HWY_DYNAMIC_DISPATCH(count_bits)(words, count);
}

unsigned list_bits(const std::uint64_t* words, unsigned count, std::uint16_t* positions) {
  return HWY_DYNAMIC_DISPATCH(list_bits)(words, count, positions);
}

void decode_column(const PackedWords& words, unsigned count, bool as_floats, void* into) {
  HWY_DYNAMIC_DISPATCH(decode_column)(words, count, as_floats, into);
}

std::uint64_t words_at_most(const Word* words, unsigned count, Word bound) {
  return HWY_DYNAMIC_DISPATCH(words_at_most)(words, count, bound);
}

}  // namespace rangefold::kernels
#endif
