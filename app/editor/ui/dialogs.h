#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "app/editor/ui/widgets.h"

namespace aliquot::panel {

using Action = std::function<void()>;

/// Cancel is always offered besides the answers.
struct Question {
  struct Answer {
    std::string label, tip;
    Action action;
  };
  std::string text;
  std::vector<Answer> answers;
};

struct NameRequest {
  std::string text;
  std::string name;
  std::function<void(const std::string&)> accept;
  std::string verb = "Save";
};

struct FileRequest {
  std::filesystem::path folder;
  std::function<bool(const std::filesystem::path&)> shows_file;
  std::function<void(const std::filesystem::path&)> accept;
  bool allows_folder = false;
};

/// At most one dialog, over the rest of the window.
class Dialogs {
 public:
  void open(std::string title, Question question);
  void open(std::string title, NameRequest request);
  void open(std::string title, FileRequest request);

  bool is_open() const { return request_.index() != 0; }

  /// Returns what the user has decided on, if anything, to be run once the frame is drawn.
  Action draw();

 private:
  /// Whether it is a file, and its name; so folders sort first.
  using Entry = std::pair<bool, std::string>;

  Action draw_question(const Question& question);
  Action draw_name_request(const NameRequest& request);
  Action draw_file_request(FileRequest& request);
  Action draw_entries(FileRequest& request);
  bool draw_text_field(const std::string& tip);
  Action draw_cancel();
  void enter_folder(FileRequest& request, const std::filesystem::path& folder);

  std::variant<std::monostate, Question, NameRequest, FileRequest> request_;
  std::string title_, typed_, problem_;
  std::vector<Entry> entries_;
  bool wants_focus_ = false;
};

}  // namespace aliquot::panel
