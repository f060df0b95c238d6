#include "app/session/preset_editor.h"

#include <algorithm>
#include <utility>

#include "app/session/keyboard_profile.h"

namespace aliquot {
namespace {

constexpr std::size_t kMostUndoSteps = 500;

Draft without_keyboard(Draft draft) {
  for (const auto& [parameter, usual] : KeyboardProfile().values) draft.voicing.set(parameter, usual);
  return draft;
}

}  // namespace

Draft::Draft(Preset preset)
    : base(std::make_shared<const Preset>(std::move(preset))),
      voicing(base->voicing),
      tuning(base->tuning),
      velocity_curve(base->velocity_curve) {}

Preset Draft::to_preset() const {
  Preset preset = *base;
  preset.voicing = voicing;
  preset.tuning = tuning;
  preset.velocity_curve = velocity_curve;
  return preset;
}

void PresetEditor::change(Draft draft, const std::string& gesture) {
  Slot& slot = slots_[active_];
  if (draft == slot.draft) return;
  if (std::exchange(gesture_, gesture) != gesture || gesture.empty()) slot.past.push_back(slot.draft);
  if (slot.past.size() > kMostUndoSteps) slot.past.erase(slot.past.begin());
  slot.future.clear();
  slot.draft = std::move(draft);
}

void PresetEditor::step(std::vector<Draft>& from, std::vector<Draft>& to) {
  if (from.empty()) return;
  to.push_back(std::exchange(slots_[active_].draft, std::move(from.back())));
  from.pop_back();
  end_gesture();
}

void PresetEditor::undo() { step(slots_[active_].past, slots_[active_].future); }
void PresetEditor::redo() { step(slots_[active_].future, slots_[active_].past); }

void PresetEditor::choose_slot(int slot) {
  active_ = slot;
  end_gesture();
}

void PresetEditor::copy_to_other_slot() {
  const Draft copy = draft();
  choose_slot(1 - active_);
  change(copy);
  choose_slot(1 - active_);
}

bool PresetEditor::is_unsaved(int slot) const {
  if (!is_in_a_file_ && slot == active_) return true;
  const Draft edited = without_keyboard(slots_[slot].draft);
  const auto matches = [&](const Draft& saved) { return without_keyboard(saved) == edited; };
  // The other slot may still hold an earlier saved version, which does not count as an edit.
  return !matches(saved_) &&
         (slot == active_ || std::none_of(saved_earlier_.begin(), saved_earlier_.end(), matches));
}

void PresetEditor::mark_saved() {
  saved_earlier_.push_back(std::exchange(saved_, draft()));
  is_in_a_file_ = true;
}

}  // namespace aliquot
