#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "design/preset/preset.h"

namespace aliquot {

/// A preset as it is edited: the measured parts are shared, and the rest is cheap to copy.
struct Draft {
  explicit Draft(Preset preset);

  Preset to_preset() const;
  bool operator==(const Draft&) const = default;

  std::shared_ptr<const Preset> base;
  Voicing voicing;
  Tuning tuning;
  Curve velocity_curve;
};

/// Two versions of a preset, A and B, each with its own history.
class PresetEditor {
 public:
  explicit PresetEditor(const Draft& first, bool is_saved = true)
      : saved_(first), is_in_a_file_(is_saved), slots_{Slot{first}, Slot{first}} {}

  const Draft& draft() const { return slots_[active_].draft; }

  /// Changes in a row with the same non-empty `gesture` undo as one, until end_gesture().
  void change(Draft draft, const std::string& gesture = "");
  void end_gesture() { gesture_.clear(); }

  bool can_undo() const { return !slots_[active_].past.empty(); }
  bool can_redo() const { return !slots_[active_].future.empty(); }
  void undo();
  void redo();
  bool can_revert() const { return draft() != saved_; }
  void revert() { change(saved_); }

  /// 0 is A and 1 is B.
  int active_slot() const { return active_; }
  void choose_slot(int slot);
  bool slots_differ() const { return slots_[0].draft != slots_[1].draft; }
  void copy_to_other_slot();

  /// Whether the slot holds edits that are in no file. A keyboard's own settings do not count: they are the
  /// player's.
  bool is_unsaved(int slot) const;
  bool has_unsaved_edits() const { return is_unsaved(0) || is_unsaved(1); }
  void mark_saved();
  void mark_unsaved() { is_in_a_file_ = false; }

 private:
  struct Slot {
    Draft draft;
    std::vector<Draft> past{}, future{};
  };

  void step(std::vector<Draft>& from, std::vector<Draft>& to);

  Draft saved_;
  bool is_in_a_file_;
  std::vector<Draft> saved_earlier_;
  std::array<Slot, 2> slots_;
  int active_ = 0;
  std::string gesture_;
};

}  // namespace aliquot
