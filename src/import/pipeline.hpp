#pragma once

#include <array>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <vector>

#include "import/converter.hpp"
#include "import/inspector.hpp"
#include "sort/thread_pool.hpp"

namespace rangefold::import {

/// A batch on its way through, with what is to be done to it and what has come of that.
struct Work {
  Batch batch;
  /// Either may be null.
  std::shared_ptr<const Inspector> inspector;
  std::shared_ptr<const Converter> converter;
  Observation observation;
  Converted converted;
};

/// Reading bytes and storing rows are done in order, by the calling thread. Meanwhile the other threads, and
/// then that one too, read the cells of the batches in between.
class Pipeline {
 public:
  /// Also sets the sizes of the context's batches.
  Pipeline(const Resources& resources, Context& context);

  /// `read` fills a work's batch and says what to do with it, or returns false. `take` gets the works in that
  /// order. If `read` throws, those before are taken first.
  void run(const std::function<bool(Work&)>& read, const std::function<void(Work&)>& take);

  /// Gives back the memory that it keeps for the next run.
  void release();
  /// What its batches may take.
  [[nodiscard]] std::size_t held_bytes() const { return held_bytes_; }

 private:
  struct Round {
    std::vector<Work> works;
    std::size_t size = 0;
    /// It has a row so long that no other batch should be held beside it.
    bool is_oversize = false;
  };

  const Context& context_;
  ThreadPool pool_;
  std::array<Round, 2> rounds_;
  bool is_running_ = false;
  std::size_t held_bytes_ = 0;
};

}  // namespace rangefold::import
