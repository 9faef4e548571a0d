#include "cli/batch.hpp"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

#include "rangefold/line_reader.hpp"

namespace rangefold::cli {
namespace {

/// Enough to hide the locks and to overlap cache misses; few enough for the boxes to stay in the cache.
constexpr std::size_t chunk_lines = 256;
constexpr std::size_t chunk_bytes = std::size_t{1} << 20;

/// Some consecutive lines on their way from the file to the output. A thread reuses one, and its memory.
struct Chunk {
  struct Line {
    std::uint64_t number;
    std::size_t start;
    std::size_t size;
  };

  std::uint64_t turn = 0;
  std::string text;
  std::vector<Line> lines;
  bool is_before_pause = false;
  std::vector<Box> boxes;
  ReadCost cost;
  PrintAnswers print;
  /// What went wrong after the lines that `print` answers.
  std::exception_ptr failure;
};

/// Threads take turns to read a chunk, parse and answer it on their own, and print in the order of reading.
class Batch {
 public:
  Batch(const std::filesystem::path& file, Question& question, const AnswerBoxes& answer,
        const std::function<void()>& send)
      : reader_(file, "", [this](const Progress&) { return !is_over_; }),
        question_(&question),
        options_(question.read_options()),
        answer_(&answer),
        send_(&send) {}

  void work() {
    Chunk chunk;
    while (read(chunk)) {
      try {
        answer(chunk);
      } catch (...) {
        chunk.failure = std::current_exception();
      }
      print_in_turn(chunk);
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  bool read(Chunk& chunk) {
    const std::lock_guard lock(reading_);
    if (is_over_) return false;
    chunk.turn = turns_given_++;
    chunk.text.clear();
    chunk.lines.clear();
    chunk.is_before_pause = false;
    try {
      while (!is_over_ && chunk.lines.size() < chunk_lines && chunk.text.size() < chunk_bytes) {
        if (const auto line = is_paused_ ? reader_.next() : reader_.next_at_hand()) {
          is_paused_ = false;
          chunk.lines.push_back({reader_.line_number(), chunk.text.size(), line->size()});
          chunk.text += *line;
        } else if (is_paused_) {
          is_over_ = true;
        } else {
          chunk.is_before_pause = is_paused_ = true;
          break;
        }
      }
    } catch (...) {
      chunk.failure = std::current_exception();
      is_over_ = true;
    }
    return true;
  }

  /// The boxes of the lines before the first bad one.
  std::span<const Box> parse(Chunk& chunk) {
    chunk.boxes.resize(chunk.lines.size(), question_->box());
    for (std::size_t position = 0; position < chunk.lines.size(); ++position) {
      const Chunk::Line& line = chunk.lines[position];
      try {
        chunk.boxes[position] = question_->box();
        chunk.boxes[position].where_all(std::string_view(chunk.text).substr(line.start, line.size));
      } catch (const Error& error) {
        chunk.failure = std::make_exception_ptr(error.within(reader_.place(line.number) + ": "));
        return std::span(chunk.boxes).first(position);
      }
    }
    return chunk.boxes;
  }

  void answer(Chunk& chunk) {
    chunk.print = nullptr;
    chunk.cost = {};
    ReadOptions options = options_;
    if (options.cost != nullptr) options.cost = &chunk.cost;
    chunk.print = (*answer_)(parse(chunk), options);
  }

  void print_in_turn(const Chunk& chunk) {
    std::unique_lock lock(printing_);
    turn_taken_.wait(lock, [&] { return turns_taken_ == chunk.turn; });
    if (!failure_) {
      failure_ = chunk.failure;
      question_->add_cost(chunk.cost);
      try {
        if (chunk.print) chunk.print();
        if (chunk.is_before_pause && !failure_) (*send_)();
      } catch (...) {
        failure_ = std::current_exception();
      }
    }
    if (failure_) is_over_ = true;
    ++turns_taken_;
    turn_taken_.notify_all();
  }

  /// It also ends a thread's wait for the next line.
  std::atomic<bool> is_over_ = false;

  std::mutex reading_;
  LineReader reader_;
  /// No line that was read is left unsent, so the reader may wait.
  bool is_paused_ = true;
  std::uint64_t turns_given_ = 0;

  std::mutex printing_;
  std::condition_variable turn_taken_;
  std::uint64_t turns_taken_ = 0;
  std::exception_ptr failure_;

  Question* question_;
  ReadOptions options_;
  const AnswerBoxes* answer_;
  const std::function<void()>* send_;
};

}  // namespace

void answer_batch(const std::filesystem::path& file, Question& question, unsigned threads,
                  const AnswerBoxes& answer, const std::function<void()>& send) {
  Batch batch(file, question, answer, send);
  std::vector<std::jthread> others;
  for (unsigned thread = 1; thread < threads; ++thread) {
    try {
      others.emplace_back([&batch] { batch.work(); });
    } catch (const std::system_error&) {
      break;  // The system has no more threads to give, and fewer do the same work.
    }
  }
  batch.work();
  others.clear();
  batch.rethrow_failure();
}

}  // namespace rangefold::cli
