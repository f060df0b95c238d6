#include "app/editor/calibrate/workbench.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/calibration/calibration_report.h"
#include "app/calibration/find_performances.h"
#include "app/calibration/note_player.h"
#include "app/editor/state/actions.h"
#include "app/media/midi_track.h"
#include "app/media/sound_file.h"
#include "design/base/text_file.h"
#include "design/calibration/calibrate.h"
#include "design/calibration/input/find_notes.h"
#include "design/fit/body_design.h"
#include "design/fit/install.h"
#include "design/fit/pedal_fit.h"

namespace aliquot::panel {
namespace {

namespace fs = std::filesystem;

constexpr double kAuditionS = 4;

Response read_response(const fs::path& file) { return prepare_response(read_sound_file(file), file); }

std::string count_recordings(std::size_t notes, std::size_t performances) {
  if (performances == 0) return counted(notes, "note");
  return counted(performances, "performance") + (notes > 0 ? " and " + counted(notes, "note") : "");
}

}  // namespace

void Workbench::update() {
  job.poll();
  audition_.poll();
}

void Workbench::add_recordings(std::vector<fs::path> inputs) {
  job.start("Finding the notes", [this, inputs = std::move(inputs)](const Job::Progress& progress) {
    const SortedInputs sorted = find_performances(inputs);
    FoundNotes found;
    // A pair that cannot be read leaves nothing but its reason.
    if (!sorted.notes.empty() || (sorted.performances.empty() && sorted.notices.empty())) {
      found = find_notes(sorted.notes, {read_sound_file, has_sound_file_extension}, [&](double share) {
        progress("Finding the notes", share);
        return true;
      });
    }
    found.notices.insert(found.notices.begin(), sorted.notices.begin(), sorted.notices.end());
    return [this, found, played = sorted.performances, input = inputs.front()] {
      const fs::path folder = fs::is_directory(input) ? input / "" : input;
      if (is_empty()) name_ = "my-" + folder.parent_path().filename().string();
      for (const NoteSource& source : found.sources) notes.push_back({source});
      std::ranges::stable_sort(
          notes, {}, [](const Note& note) { return std::pair(note.source.key, note.source.velocity); });
      for (const PerformanceSource& source : played) {
        const auto count = std::ranges::count_if(source.messages, starts_note, &PlayedMessage::message);
        performances.push_back({.source = source, .notes = static_cast<std::size_t>(count)});
      }
      notices = found.notices;
      workspace_.session.tell({"found " + count_recordings(found.sources.size(), played.size())});
    };
  });
}

void Workbench::calibrate(const std::string& base) {
  std::vector<NoteSource> sources;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < notes.size(); ++row) {
    if (!notes[row].is_used) continue;
    sources.push_back(notes[row].source);
    rows.push_back(row);
  }
  std::vector<PerformanceSource> played;
  for (const Performance& performance : performances)
    if (performance.is_used) played.push_back(performance.source);
  job.start("Calibrating", [=, this, library = workspace_.session.library()](const Job::Progress& progress) {
    CalibrationOptions options;
    options.progress = [&](double share, const std::string& activity) {
      progress(activity, share);
      return true;
    };
    return [this, rows, calibration = aliquot::calibrate(sources, played, library.load(base), options)] {
      take_result(calibration, rows);
    };
  });
}

void Workbench::take_result(Calibration calibration, const std::vector<std::size_t>& rows) {
  Preset& preset = calibration.preset;
  if (!preset.credits.empty()) preset.credits = fmt::format("Based on '{}': {}", preset.name, preset.credits);
  preset.name = name_;
  preset.description =
      fmt::format("Calibrated from {} on {}",
                  calibration.performances.empty() ? counted(count_takes(calibration), "recorded note")
                                                   : describe_takes(calibration),
                  dated_name());
  for (Note& note : notes) note.fit.reset();
  for (const CalibratedKey& key : calibration.keys) {
    for (const CalibratedTake& take : key.takes) notes[rows[take.source]].fit = take;
  }
  workspace_.session.tell({"calibrated from " + describe_takes(calibration)});
  result_ = std::move(calibration);
  adopted_.reset();
  result_body_chart_.reset();
  if (!workspace_.session.history.has_unsaved_edits()) adopt_result();
}

void Workbench::adopt_result() {
  settle_edits(workspace_, [this] {
    if (!result_) return;
    workspace_.session.adopt(result_->preset);
    adopted_ = workspace_.draft().base;
    if (result_->body_target) result_body_chart_ = body_chart(adopted_->body, *result_->body_target);
  });
}

void Workbench::clear() {
  notes.clear();
  performances.clear();
  notices.clear();
  result_.reset();
  adopted_.reset();
  part_fit_.reset();
}

void Workbench::change_instrument(const std::function<void(Preset&)>& change, PartFit fit) {
  workspace_.session.edit([&](Draft& draft) {
    Preset preset = *draft.base;
    change(preset);
    draft.base = std::make_shared<const Preset>(std::move(preset));
  });
  fit.instrument = workspace_.draft().base;
  workspace_.session.tell({fit.summary});
  part_fit_ = std::move(fit);
}

void Workbench::fit_body(const fs::path& response) {
  job.start("Fitting the body",
            [this, response, base = workspace_.draft().base](const Job::Progress& progress) {
              const Response target = read_response(response);
              progress("Fitting the body", 0.1);
              BodyDesignOptions options{.placement = PolePlacement::kDualWarped};
              options.sections = std::min(options.sections, static_cast<int>(target.frames() / 4));
              const Body body = design_body(target, options);
              progress("Fitting the body", 0.7);
              Preset fitted = *base;
              install_body(fitted, body, BodySlot::kFirst, BodyColour::kPresets);
              const PartFit fit{.summary = fmt::format("The body has {} modes from {}", body.modes.size(),
                                                       response.filename().string()),
                                .warnings = target.warnings,
                                .chart = body_chart(body, &target),
                                .is_body = true};
              return [=, this] {
                change_instrument(
                    [&](Preset& preset) {
                      if (workspace_.draft().base == base) {
                        preset = fitted;
                      } else {  // Another instrument was chosen meanwhile.
                        install_body(preset, body, BodySlot::kFirst, BodyColour::kPresets);
                      }
                    },
                    fit);
              };
            });
}

void Workbench::fit_pedal(const fs::path& dampers_up, const fs::path& dampers_down) {
  job.start("Fitting the strings", [=, this](const Job::Progress& progress) {
    const PedalFitOptions options{.progress = std::bind_front(progress, "Fitting the strings")};
    return
        [this,
         pedal = aliquot::fit_pedal(read_response(dampers_up), read_response(dampers_down), options).pedal] {
          change_instrument(
              [&](Preset& preset) { install_pedal_resonance(preset, pedal); },
              {.summary = fmt::format("The sympathetic bank has {} measured modes", pedal.modes.size()),
               .chart = pedal_chart(pedal)});
        };
  });
}

void Workbench::audition(const Note& note, bool plays_model) {
  if (audition_.is_running()) return;
  if (auditioned_ != workspace_.draft()) player_.reset();
  auditioned_ = workspace_.draft();
  const double rate_hz = workspace_.session.performer().rate_hz();
  audition_.start("", [=, this, player = player_, draft = *auditioned_](const Job::Progress&) mutable {
    const Audio recording = note.source.load();
    const double onset_s = note.fit ? note.fit->onset_s : 0;
    const double seconds = std::clamp(recording.seconds() - onset_s, 0.1, kAuditionS);
    if (plays_model && !player) player = std::make_shared<NotePlayer>(draft.to_preset());
    const Audio clip = plays_model
                           ? comparable_excerpt(player->play(note.source.key, note.source.velocity, seconds),
                                                0, seconds, rate_hz)
                           : comparable_excerpt(recording, onset_s, seconds, rate_hz);
    return [this, clip, player] {
      player_ = player;
      workspace_.session.performer().clips().play(clip);
    };
  });
}

std::span<const DecayPoint> Workbench::measured_decays(int key) const {
  if (!plays_result()) return {};
  const auto found = std::ranges::find(result_->keys, key, &CalibratedKey::key);
  return found == result_->keys.end() ? std::span<const DecayPoint>() : found->decay_rates;
}

const Calibration* Workbench::result() const {
  return plays_result() || has_unadopted_result() ? &*result_ : nullptr;
}

const Workbench::PartFit* Workbench::part_fit() const {
  return part_fit_ && part_fit_->instrument == workspace_.draft().base ? &*part_fit_ : nullptr;
}

const Chart* Workbench::fitted_body_chart() const {
  if (const PartFit* fit = part_fit(); fit != nullptr && fit->is_body) return &fit->chart.value();
  return plays_result() && result_body_chart_ ? &*result_body_chart_ : nullptr;
}
}  // namespace aliquot::panel
