#include "app/standalone/take_picture.h"

#include <algorithm>
#include <map>

#include "app/editor/state/actions.h"
#include "app/media/sound_file.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr double kLongestPictureS = 600;
constexpr std::size_t kPeakColumns = 240, kMostNoteMarks = 4000;
constexpr float kLowestRow = 18, kKeyRows = 94;

std::vector<Rect> peak_marks(const Audio& audio) {
  std::vector<Rect> marks;
  const float whole_peak = std::max(peak_of(audio.channels.front(), audio.channels.back()), 1e-6F);
  for (std::size_t column = 0; column < kPeakColumns; ++column) {
    const std::size_t first = column * audio.frames() / kPeakColumns,
                      count = (column + 1) * audio.frames() / kPeakColumns - first;
    const float height = 0.9F / whole_peak *
                         peak_of(std::span(audio.channels.front()).subspan(first, count),
                                 std::span(audio.channels.back()).subspan(first, count));
    marks.push_back(
        {static_cast<float>(column) / kPeakColumns, (1 - height) / 2, 1.0F / kPeakColumns, height});
  }
  return marks;
}

std::vector<Rect> note_marks(const MidiPiece& piece) {
  std::vector<Rect> marks;
  std::map<int, std::size_t> held;
  for (const auto& [seconds, message] : piece.cues()) {
    if (message.status >= 0xA0) continue;
    const auto at = static_cast<float>(seconds / std::max(piece.seconds(), 1e-3));
    if (const auto ended = held.extract(message.data1))
      marks[ended.mapped()].width = at - marks[ended.mapped()].x;
    if (!starts_note(message)) continue;
    held[message.data1] = marks.size();
    marks.push_back(
        {at, 1 - std::clamp(static_cast<float>(message.data1) - kLowestRow, 2.0F, kKeyRows) / kKeyRows, 0,
         1.5F / kKeyRows});
  }
  const std::size_t stride = marks.size() / kMostNoteMarks + 1;
  std::erase_if(marks,
                [stride, index = std::size_t{0}](const Rect&) mutable { return index++ % stride != 0; });
  return marks;
}

}  // namespace

TakePicture TakePicture::read(const std::filesystem::path& file) {
  if (is_midi_file(file)) {
    const MidiPiece piece(file);
    return {piece.seconds(), note_marks(piece)};
  }
  const double length_s = sound_file_seconds(file);
  return {length_s, length_s > kLongestPictureS ? std::vector<Rect>() : peak_marks(read_sound_file(file))};
}

void TakePicture::draw(Rect area, double position_s) const {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  canvas.AddRectFilled(area.min(), area.max(), faded(colour::kCase, 0.55F), 4);
  if (marks.empty() && length_s > kLongestPictureS) draw_placeholder(area, "It is too long to draw.");
  area = area.inset(7, 2);
  for (const Rect& mark : marks) {
    const Rect place{area.x + mark.x * area.width, area.y + mark.y * area.height,
                     std::max(mark.width * area.width, 1.5F), std::max(mark.height * area.height, 1.0F)};
    canvas.AddRectFilled(place.min(), place.max(),
                         mark.x * length_s < position_s ? colour::kBrass : colour::kFaint);
  }
}

}  // namespace aliquot::panel
