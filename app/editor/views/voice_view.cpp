#include <algorithm>

#include "app/editor/controls/parameter_controls.h"
#include "app/editor/state/actions.h"
#include "app/editor/views/views.h"
#include "app/editor/views/voice_pages.h"

namespace aliquot::panel {
namespace {

constexpr float kNarrowestColumn = 290;
constexpr float kCardFrameHeight = 38;

class VoiceView final : public View {
 public:
  explicit VoiceView(Workspace& workspace) : workspace_(workspace) {}

  void draw(Rect area) override {
    Rect bar = area.cut_top(kControlHeight, kGap);
    draw_history(bar.cut_right(540));
    draw_page_buttons(bar);
    if (page_ == Page::kParts) draw_parts(area);
    if (page_ == Page::kPerKey) per_key_.draw(workspace_, area);
    if (page_ == Page::kTuning) tuning_.draw(workspace_, area);
    if (page_ == Page::kTouch) touch_.draw(workspace_, area);
  }

 private:
  enum class Page { kParts, kPerKey, kTuning, kTouch };

  void draw_page_buttons(Rect area) {
    ImGui::SetCursorScreenPos(area.min());
    for (const auto& [page, name, tip] :
         {std::tuple(Page::kParts, "Parts", "The instrument's parts and its room"),
          {Page::kPerKey, "Per key", "Curves that vary a control from bass to treble"},
          {Page::kTuning, "Tuning", "Pitch, temperament and Scala files"},
          {Page::kTouch, "Keyboard", "The velocity curve, pedal and MIDI settings"}}) {
      if (button(name, tip, chosen_if(page == page_), 96)) page_ = page;
      ImGui::SameLine();
    }
  }

  void draw_history(Rect area) {
    PresetEditor& editor = workspace_.session.history;
    const auto at = [&](float width, float gap, const char* label, const char* tip, Look look) {
      ImGui::SetCursorScreenPos(area.cut_right(width, gap).min());
      return button(label, tip, look, width);
    };
    if (at(76, 6, "Save…", "Save to your preset folder (Ctrl+S)",
           editor.has_unsaved_edits() ? Look::kPrimary : Look::kPlain)) {
      workspace_.later([this] { save_draft(workspace_); });
    }
    if (at(72, 22, "Revert", "Return to the saved preset. This can be undone.",
           enabled_if(editor.can_revert())))
      editor.revert();
    const int slot = editor.active_slot();
    if (at(96, 6, slot == 0 ? "Copy to B" : "Copy to A", "Make the other version the same as this one",
           Look::kPlain))
      editor.copy_to_other_slot();
    if (at(36, 2, "B", "Hear and edit version B (Ctrl+B swaps)", chosen_if(slot == 1))) editor.choose_slot(1);
    if (at(36, 22, "A", "Hear and edit version A (Ctrl+B swaps)", chosen_if(slot == 0)))
      editor.choose_slot(0);
    if (at(64, 6, "Redo", "Make the change again (Ctrl+Shift+Z)", enabled_if(editor.can_redo())))
      editor.redo();
    if (at(64, 6, "Undo", "Take back the last change (Ctrl+Z)", enabled_if(editor.can_undo()))) editor.undo();
  }

  struct Group {
    std::string_view name;
    float height = kCardFrameHeight;
  };

  /// The groups without a page of their own.
  std::vector<Group> part_groups() const {
    std::vector<Group> groups;
    for (const ParameterInfo& row : parameter_table()) {
      if (row.group == "Tuning" || row.group == "MIDI" || !row.suits(workspace_.kind())) continue;
      if (groups.empty() || groups.back().name != row.group) groups.push_back({row.group});
      groups.back().height +=
          (row.taper == Taper::kChoice ? kControlHeight : Slider::kHeight) + ImGui::GetStyle().ItemSpacing.y;
    }
    return groups;
  }

  /// Fills columns in order, each as far as `height` allows.
  static std::vector<std::vector<Group>> pack(const std::vector<Group>& groups, float height) {
    std::vector<std::vector<Group>> columns;
    float filled = 0;
    for (const Group& group : groups) {
      if (columns.empty() || filled + group.height > height) {
        columns.emplace_back();
        filled = 0;
      }
      columns.back().push_back(group);
      filled += group.height + kGap;
    }
    return columns;
  }

  void draw_parts(Rect area) {
    const std::vector<Group> groups = part_groups();
    const auto most_columns = static_cast<std::size_t>(std::min(area.width / kNarrowestColumn, 4.0F));
    float height = kCardFrameHeight;
    while (pack(groups, height).size() > most_columns) height += 2;
    const auto columns = pack(groups, height);
    height = std::max(height, area.height);

    const Region scroller("parts", area);
    Rect sheet = take_strip(height);
    const float width = (sheet.width + kGap) / static_cast<float>(columns.size()) - kGap;
    for (const std::vector<Group>& members : columns) {
      Rect column = sheet.cut_left(width, kGap);
      float spare = height + kGap;
      for (const Group& group : members) spare -= group.height + kGap;
      for (const Group& group : members) {
        const Card card(std::string(group.name),
                        column.cut_top(group.height + spare / static_cast<float>(members.size()), kGap));
        draw_group(workspace_, group.name);
      }
    }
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
