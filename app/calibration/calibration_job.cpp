#include "app/calibration/calibration_job.h"

#include <fmt/format.h>

#include "app/calibration/calibration_report.h"
#include "app/calibration/find_performances.h"
#include "app/media/pending_file.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

/// Minutes of work must not end in a path that cannot be written, or in the loss of a recording.
void check_output(const CalibrationJob& job, const std::filesystem::path& path) {
  std::error_code missing;
  bool is_input = has_sound_file_extension(path);
  for (const auto& input : job.inputs) is_input |= std::filesystem::equivalent(input, path, missing);
  if (is_input)
    throw InputError(fmt::format("refusing to write {}: it is a recording's or map's name", path.string()));
  const PendingFile trial(path);
}

void label(Preset& preset, const CalibrationJob& job, const std::string& material) {
  const std::string base_name = preset.name, base_credits = preset.credits;
  preset.name = job.name.empty() ? job.output.stem().string() : job.name;
  preset.description = job.description.empty() ? "Calibrated from " + material : job.description;
  preset.credits = job.credits;
  if (job.credits.empty() && !base_credits.empty())
    preset.credits = fmt::format("Based on '{}': {}", base_name, base_credits);
}

}  // namespace

Calibration run_calibration(const CalibrationJob& job) {
  const auto tell = [&job](const std::vector<std::string>& notices) {
    for (const std::string& notice : notices) {
      if (job.notice) job.notice(notice);
    }
  };
  const auto advance = [&job](double share, const std::string& activity) {
    return !job.progress || job.progress(share, activity);
  };
  const double listening_share = 0.08, fitting_share = job.report.empty() ? 0.92 : 0.8;

  const Preset base = load_preset(job.base);
  check_output(job, job.output);
  if (!job.report.empty()) check_output(job, job.report);
  if (job.report.lexically_normal() == job.output.lexically_normal())
    throw InputError("the preset and the report need different names");
  const SoundFiles sound_files{read_sound_file, has_sound_file_extension};
  CalibrationOptions options;
  if (!job.balance.empty()) options.balance_db = read_balance(job.balance);
  if (!job.noises.empty()) options.noises = find_noises(job.noises, sound_files);
  options.progress = [&](double share, const std::string& activity) {
    return advance(listening_share + fitting_share * share, activity);
  };

  const SortedInputs inputs = find_performances(job.inputs);
  FoundNotes found;
  if (!inputs.notes.empty() || inputs.performances.empty()) {
    found = find_notes(inputs.notes, sound_files, job.choices,
                       [&](double share) { return advance(listening_share * share, "Finding the notes"); });
  }
  found.notices.insert(found.notices.begin(), inputs.notices.begin(), inputs.notices.end());
  tell(found.notices);
  Calibration calibration = calibrate(found.sources, inputs.performances, base, options);
  tell(calibration.notices);
  calibration.notices.insert(calibration.notices.begin(), found.notices.begin(), found.notices.end());
  label(calibration.preset, job,
        calibration.performances.empty() ? counted(count_takes(calibration), "recorded note")
                                         : describe_takes(calibration));

  std::string html;
  if (!job.report.empty()) {
    html = calibration_report(calibration, found.sources, [&](double share) {
      return advance(std::lerp(listening_share + fitting_share, 1.0, share), "Writing the report");
    });
  }
  if (!advance(1, "Saving")) throw CalibrationCancelled();
  save_preset(calibration.preset, job.output);
  if (!job.report.empty()) write_file_atomically(job.report, html);
  return calibration;
}

}  // namespace aliquot
