#include <algorithm>

#include "app/editor/state/actions.h"
#include "app/editor/views/views.h"
#include "app/editor/views/voice_pages.h"

namespace aliquot::panel {
namespace {

class VoiceView final : public View {
 public:
  explicit VoiceView(Workspace& workspace) : workspace_(workspace) {}

  void draw(Rect area) override {
    Rect bar = area.cut_top(kControlHeight, kGap);
    draw_history(bar);
    draw_page_buttons(bar);
    if (page_ == Page::kParts) draw_parts_page(workspace_, area);
    if (page_ == Page::kPerKey) per_key_.draw(workspace_, area);
    if (page_ == Page::kTuning) tuning_.draw(workspace_, area);
    if (page_ == Page::kRoom) draw_room_page(workspace_, area);
    if (page_ == Page::kTouch) touch_.draw(workspace_, area);
  }

 private:
  enum class Page { kParts, kPerKey, kTuning, kRoom, kTouch };

  void draw_page_buttons(Rect area) {
    for (const auto& [page, name, tip] :
         {std::tuple(Page::kParts, "Parts", "The instrument's parts"),
          {Page::kPerKey, "Per key", "Curves that vary a control from bass to treble"},
          {Page::kTuning, "Tuning", "Pitch, temperament and Scala files"},
          {Page::kRoom, "Room and tone", "The room, the equalizer and the output"},
          {Page::kTouch, "Keyboard", "The velocity curve, pedal and MIDI settings"}}) {
      if (button_in(area.cut_left(std::round(text_width(name)) + 26, 6), name, tip, chosen_if(page == page_)))
        page_ = page;
    }
  }

  void draw_history(Rect area) {
    PresetEditor& history = workspace_.session.history;
    if (button_in(area.cut_right(68, 6), "Save…", "Save to your preset folder (Ctrl+S)",
                  history.has_unsaved_edits() ? Look::kPrimary : Look::kPlain)) {
      workspace_.later([this] { save_draft(workspace_); });
    }
    if (button_in(area.cut_right(66, 18), "Revert", "Return to the saved preset. This can be undone.",
                  disabled_if(!history.can_revert(), "Nothing has changed.")))
      history.revert();
    const int slot = history.active_slot();
    if (button_in(area.cut_right(88, 6), slot == 0 ? "Copy to B" : "Copy to A",
                  "Make the other version the same as this one",
                  disabled_if(!history.slots_differ(), "A and B are the same.")))
      history.copy_to_other_slot();
    if (button_in(area.cut_right(32, 2), "B", "Hear and edit version B (Ctrl+B swaps)", chosen_if(slot == 1)))
      history.choose_slot(1);
    if (button_in(area.cut_right(32, 18), "A", "Hear and edit version A (Ctrl+B swaps)",
                  chosen_if(slot == 0)))
      history.choose_slot(0);
    if (button_in(area.cut_right(58, 6), "Redo", "Make the change again (Ctrl+Shift+Z)",
                  disabled_if(!history.can_redo(), "Nothing has been undone.")))
      history.redo();
    if (button_in(area.cut_right(58), "Undo", "Take back the last change (Ctrl+Z)",
                  disabled_if(!history.can_undo(), "There is no change to take back.")))
      history.undo();
  }

  Workspace& workspace_;
  Page page_ = Page::kParts;
  PerKeyPage per_key_;
  TuningPage tuning_;
  TouchPage touch_;
};

}  // namespace

std::unique_ptr<View> make_voice_view(Workspace& workspace) { return std::make_unique<VoiceView>(workspace); }

}  // namespace aliquot::panel
