#include "import/pipeline.hpp"

#include <algorithm>
#include <utility>

namespace rangefold::import {

namespace {

constexpr std::size_t budget_per_thread_bytes = std::size_t{16} << 20;
/// More threads would only wait for the one that reads.
constexpr std::size_t max_reading_threads = 16;
constexpr std::size_t works_per_thread = 4;
constexpr std::size_t text_bytes_per_cell = 16;
/// Raw, converted, and as text.
constexpr std::size_t bytes_per_cell = 64;

unsigned reading_threads(const Resources& resources) {
  const std::size_t asked = resources.threads == 0 ? core_count() : resources.threads;
  return static_cast<unsigned>(
      std::min({asked, resources.memory_bytes / budget_per_thread_bytes, max_reading_threads}));
}

void process(Work& work) {
  if (work.batch.decode) work.batch.decode(work.batch);
  if (work.inspector) work.inspector->inspect(work.batch, work.observation);
  if (work.converter) work.converter->convert(work.batch, work.converted);
}

}  // namespace

Pipeline::Pipeline(const Resources& resources, Context& context)
    : context_(context), pool_(reading_threads(resources)) {
  const std::size_t works = pool_.threads() == 1 ? 1 : works_per_thread * pool_.threads();
  for (Round& round : rounds_) round.works.resize(works);
  const std::size_t bytes_for_one_cell_each = rounds_.size() * works * bytes_per_cell;
  context.batch_cells =
      std::clamp<std::size_t>(resources.memory_bytes / 16 / bytes_for_one_cell_each, 1 << 11, 1 << 15);
  context.batch_text_bytes = context.batch_cells * text_bytes_per_cell;
  held_bytes_ = context.batch_cells * bytes_for_one_cell_each;
}

void Pipeline::release() {
  for (Round& round : rounds_) round = {std::vector<Work>(round.works.size())};
}

void Pipeline::run(const std::function<bool(Work&)>& read, const std::function<void(Work&)>& take) {
  bool has_ended = false;
  std::exception_ptr failure;
  const auto fill = [&](Round& round) {
    try {
      while (!has_ended && round.size < round.works.size() && !round.is_oversize) {
        Work& work = round.works[round.size];
        has_ended = !read(work);
        round.size += has_ended ? 0 : 1;
        round.is_oversize = work.batch.texts.size_bytes() > 2 * context_.batch_text_bytes;
      }
    } catch (...) {
      failure = std::current_exception();
      has_ended = true;
    }
  };

  // A call that failed may have left its batches behind.
  if (std::exchange(is_running_, true)) release();
  Round* busy = &rounds_.front();
  Round* other = &rounds_.back();
  const auto take_and_refill = [&] {
    for (Work& work : std::span(other->works).first(other->size)) {
      take(work);
      work.batch.clear();
    }
    other->size = 0;
    other->is_oversize = false;
    if (!busy->is_oversize) fill(*other);
  };
  do {
    pool_.run(busy->size, [&](std::size_t number) { process(busy->works[number]); }, take_and_refill);
    std::swap(busy, other);
  } while (busy->size + other->size != 0);
  if (failure) std::rethrow_exception(failure);
  is_running_ = false;
}

}  // namespace rangefold::import
