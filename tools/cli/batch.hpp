#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "cli/flags/reading.hpp"

namespace rangefold::cli {

inline constexpr Flag batch_flag{
    "--batch", "FILE",
    "Answer a box for each line of FILE (- is standard input): conditions with spaces "
    "between, or * for none"};

/// Prints the answers to some boxes. Called in the order of the file, one at a time.
using PrintAnswers = std::function<void()>;
/// Called on many threads at once.
using AnswerBoxes = std::function<PrintAnswers(std::span<const Box>, const ReadOptions&)>;

/// Answers a file of boxes, one a line, in constant memory. Each box also has the question's conditions.
/// A bad line is an error that names it, thrown once the lines before it are answered. `send` is called in
/// turn with the printing whenever the input pauses, since its writer may be waiting for the answers.
void answer_batch(const std::filesystem::path& file, Question& question, unsigned threads,
                  const AnswerBoxes& answer, const std::function<void()>& send);

}  // namespace rangefold::cli
