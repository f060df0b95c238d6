#include "app/standalone/midi_capture.h"

#include <algorithm>

#include "app/media/midi_track.h"
#include "app/media/paths.h"
#include "app/media/user_folders.h"
#include "design/base/text_file.h"
#include "engine/midi/midi_channel.h"

namespace aliquot::panel {
namespace {

constexpr double kCaptureLeadInS = 0.25;

}  // namespace

void MidiCapture::hear(const Cue& cue) {
  const MidiMessage message = cue.message;
  const bool is_paused = phrase_.empty() || (keys_down_.empty() && cue.seconds - last_key_s_ > kPauseS);
  if (is_paused && starts_note(message)) begin_phrase(cue.seconds);
  if (!is_paused || starts_note(message)) {
    phrase_.push_back({cue.seconds - start_s_, message});
    has_unwritten_notes_ = true;
    if (message.status < 0xA0) last_key_s_ = cue.seconds;
  }

  const int kind = message.status & 0xF0;
  const std::pair key(message.status & 0x0F, message.data1);
  if (starts_note(message)) {
    keys_down_.insert(key);
  } else if (kind < 0xA0) {
    keys_down_.erase(key);
  } else if (kind == 0xB0 && message.data1 == midi::kResetAllControllers) {
    std::erase_if(controllers_, [&](const auto& entry) { return (entry.first.first & 0x0F) == key.first; });
  } else if (kind == 0xE0 || (kind == 0xB0 && message.data1 < 96)) {
    controllers_[{message.status, kind == 0xB0 ? message.data1 : 0}] = message;
  }
}

void MidiCapture::begin_phrase(double now_s) {
  if (has_unwritten_notes_) write();
  file_ = unused_path(folder_ / (dated_name() + ".mid"));
  start_s_ = now_s - kCaptureLeadInS;
  phrase_.clear();
  for (const auto& [number, message] : controllers_) phrase_.push_back({0, message});
}

void MidiCapture::write() {
  has_unwritten_notes_ = false;
  std::filesystem::create_directories(folder_);
  write_file_atomically(file_, encode_midi_file(phrase_));
  const std::vector<std::filesystem::path> files = newest_files_in(folder_);
  for (std::size_t i = kMostFiles; i < files.size(); ++i) {
    if (files[i] != file_) std::filesystem::remove(files[i]);
  }
}

std::vector<std::filesystem::path> newest_files_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code error, ignored;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->is_regular_file(ignored)) files.push_back(entry->path());
  }
  std::sort(files.begin(), files.end(), [](const auto& a, const auto& b) { return a.stem() > b.stem(); });
  return files;
}

}  // namespace aliquot::panel
