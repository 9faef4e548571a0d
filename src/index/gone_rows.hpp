#pragma once

#include "index/run.hpp"

// The two ways in which a reader leaves out a run's gone rows: it passes over them, or subtracts them.
namespace rangefold {

/// Hides them from searches of the run's row tree. It borrows the table and the run.
class GoneRows final : public HiddenRows {
 public:
  GoneRows(const Table& table, const Run& run);

  /// The box, hiding these rows if any may lie in it.
  [[nodiscard]] KeyBox hidden_from(KeyBox box) const;

  [[nodiscard]] const KeyBox& bounds() const override { return bounds_; }
  void remove_from(const PackedPage& leaf, Selection& selection) const override;

 private:
  const RowTreeSpec& spec_;
  const Run& run_;
  KeyBox bounds_;
};

/// Whether any may lie in the box.
[[nodiscard]] bool has_gone_rows(const Run& run, const KeyBox& box);

/// Which parts of a summary still hold after a subtraction. The others must be found among the live rows.
struct Subtraction {
  bool has_sum = true;
  bool has_min = true;
  bool has_max = true;
};

/// Takes a summary of gone rows out of one of `run`'s rows that includes them. A sum of floats is lost if too
/// much of it cancels, and an extreme if a gone row has it too.
[[nodiscard]] Subtraction subtract_gone(const Run& run, unsigned value, bool is_float,
                                        const ValueSummary& gone, ValueSummary& from);

}  // namespace rangefold
