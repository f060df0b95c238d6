#include "app/editor/ui/dialogs.h"

#include <algorithm>
#include <utility>

#include "app/editor/ui/menus.h"
#include "app/media/user_folders.h"
#include "design/base/text_file.h"

namespace aliquot::panel {

namespace fs = std::filesystem;

void Dialogs::open(std::string title, Question question) {
  title_ = std::move(title);
  request_ = std::move(question);
}

void Dialogs::open(std::string title, NameRequest request) {
  title_ = std::move(title);
  typed_ = request.name;
  wants_focus_ = true;
  request_ = std::move(request);
}

void Dialogs::open(std::string title, FileRequest request) {
  title_ = std::move(title);
  std::error_code ignored;
  enter_folder(request, fs::is_directory(request.folder, ignored) ? request.folder : home_folder());
  request_ = std::move(request);
}

void Dialogs::enter_folder(FileRequest& request, const fs::path& folder) {
  std::error_code error, ignored;
  request.folder = fs::weakly_canonical(folder, ignored);
  typed_ = request.folder / "";
  wants_focus_ = true;
  entries_.clear();
  for (fs::directory_iterator entry(request.folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    const bool is_file = !entry->is_directory(ignored);
    if (!name.starts_with('.') && (!is_file || request.shows_file(entry->path())))
      entries_.push_back({is_file, name});
  }
  std::sort(entries_.begin(), entries_.end());
  problem_ = error ? error.message() : "";
}

Action Dialogs::draw() {
  constexpr const char* kId = "dialog";
  if (!is_open()) return {};
  if (!ImGui::IsPopupOpen(kId)) ImGui::OpenPopup(kId);
  auto* files = std::get_if<FileRequest>(&request_);
  ImGui::SetNextWindowPos(ImGui::GetMainViewport()->GetCenter(), ImGuiCond_Always, {0.5F, 0.5F});
  ImGui::SetNextWindowSize({files != nullptr ? 700.0F : 520.0F, 0});
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {22, 20});
  const bool is_shown =
      ImGui::BeginPopupModal(kId, nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove);
  ImGui::PopStyleVar();
  if (!is_shown) return {};

  paragraph(title_, colour::kIvory, Font::kStrong);
  Action decision;
  if (files != nullptr) decision = draw_file_request(*files);
  if (const auto* question = std::get_if<Question>(&request_)) decision = draw_question(*question);
  if (const auto* name = std::get_if<NameRequest>(&request_)) decision = draw_name_request(*name);
  if (const Action cancel = draw_cancel()) decision = cancel;
  if (decision) {
    request_ = {};
    ImGui::CloseCurrentPopup();
  }
  ImGui::EndPopup();
  return decision;
}

Action Dialogs::draw_cancel() {
  const auto* question = std::get_if<Question>(&request_);
  const bool is_cancelled = button(question != nullptr && question->answers.empty() ? "Close" : "Cancel",
                                   "Go back and change nothing (Esc)");
  return is_cancelled || was_escape_pressed() ? Action([] {}) : Action();
}

Action Dialogs::draw_question(const Question& question) {
  const float most_height = ImGui::GetIO().DisplaySize.y - 200;
  if (ImGui::CalcTextSize(question.text.c_str(), nullptr, false, remaining_area().width).y > most_height) {
    const Region scroller("text", remaining_area().cut_top(most_height));
    paragraph(question.text);
  } else {
    paragraph(question.text);
  }
  ImGui::Spacing();
  Action decision;
  for (const Question::Answer& answer : question.answers) {
    if (button(answer.label, answer.tip,
               &answer == question.answers.data() ? Look::kPrimary : Look::kPlain)) {
      decision = answer.action;
    }
    ImGui::SameLine();
  }
  return decision;
}

bool Dialogs::draw_text_field(const std::string& tip) {
  if (!ImGui::IsAnyMouseDown() && std::exchange(wants_focus_, false)) ImGui::SetKeyboardFocusHere();
  return text_field("Name", typed_, remaining_area().width, tip);
}

Action Dialogs::draw_name_request(const NameRequest& request) {
  paragraph(request.text);
  bool is_accepted = draw_text_field("A name without slashes");
  const std::string name(trim(typed_));
  const bool is_valid =
      !name.empty() && !name.starts_with('.') && name.find_first_of("/\\") == std::string::npos;
  ImGui::Spacing();
  is_accepted |= button(
      request.verb, "Use this name (Enter)",
      disabled_if(!is_valid, "A name must not be empty, start with a dot or hold a slash.", Look::kPrimary));
  ImGui::SameLine();
  if (is_accepted && is_valid) return std::bind_front(request.accept, name);
  return {};
}

Action Dialogs::draw_entries(FileRequest& request) {
  const Region list("entries of " + request.folder.string(),
                    remaining_area().cut_top(std::min(ImGui::GetIO().DisplaySize.y - 230, 480.0F)));
  if (!problem_.empty()) paragraph(problem_, colour::kAlarm);
  if (entries_.empty()) paragraph("Nothing suitable is in this folder.");
  for (const auto& [is_file, name] : entries_) {
    if (!list_row(name, is_file ? "" : "folder", false, "")) continue;
    if (is_file) return std::bind_front(request.accept, request.folder / name);
    enter_folder(request, request.folder / name);
    break;
  }
  return {};
}

Action Dialogs::draw_file_request(FileRequest& request) {
  Action decision;
  if (button("Up", "Go to the folder above")) enter_folder(request, request.folder / "..");
  ImGui::SameLine();
  if (button("Home", "Go to your home folder")) enter_folder(request, home_folder());
  ImGui::SameLine();
  if (draw_text_field("Type a path and press Enter")) {
    std::error_code ignored;
    const fs::path path =
        typed_.starts_with("~/") ? home_folder() / typed_.substr(2) : request.folder / typed_;
    if (fs::is_directory(path, ignored)) {
      enter_folder(request, path);
    } else if (fs::exists(path, ignored)) {
      decision = std::bind_front(request.accept, path);
    } else {
      problem_ = path.string() + " does not exist.";
    }
  }
  if (const Action picked = draw_entries(request)) decision = picked;
  if (request.allows_folder) {
    if (button("Use this folder", "Choose the folder that is shown", Look::kPrimary)) {
      decision = std::bind_front(request.accept, request.folder);
    }
    ImGui::SameLine();
  }
  return decision;
}

}  // namespace aliquot::panel
