#include <fmt/format.h>

#include <optional>

#include "app/calibration/calibration_job.h"
#include "app/calibration/calibration_report.h"
#include "app/cli/command.h"
#include "app/cli/terminal.h"

namespace aliquot {
namespace {

class CalibrateCommand : public Command {
 public:
  std::vector<Flag> flags() override {
    return {
        Flag{"INPUT", &inputs_,
             "A folder, a notes.csv, an .sfz, .sf2 or .dspreset, sound files of one or many notes, or "
             "recorded playing with a .mid of the same name"}
            .required(),
        Flag{"--from", &job_.base, "The preset that supplies what the recordings cannot"}
            .shown_as("PRESET")
            .required(),
        Flag{"-o,--output", &job_.output, "The preset to write"}.shown_as("OUT.yaml").required(),
        Flag{"--report", &job_.report, "Write a page that sets the model beside each recording"}.shown_as(
            "OUT.html"),
        Flag{"--balance", &job_.balance, "Levels in dB by key, whose trend the keyboard follows"}.shown_as(
            "FILE.csv"),
        Flag{"--noises", &job_.noises, "Sounds named release, damper, pedal_down, pedal_up, slide or muted"}
            .shown_as("FOLDER"),
        Flag{"--pitch", &a4_hz_, "Roughly where the instrument's A4 is, if far from 440"}
            .shown_as("HZ")
            .within(220, 880),
        Flag{"--variant", &job_.choices.variant,
             "A library's microphone, articulation or program, or 'all' (default: the plainest)"}
            .shown_as("NAME"),
        Flag{"--name", &job_.name, "The preset's name (default: the output's)"}.shown_as("TEXT"),
        Flag{"--description", &job_.description, "A line about the instrument"}.shown_as("TEXT"),
        Flag{"--credits", &job_.credits, "Who made the recordings, and their licence"}.shown_as("TEXT")};
  }

  void run() override {
    catch_interrupts();
    std::optional<ProgressLine> line;
    job_.inputs.assign(inputs_.begin(), inputs_.end());
    job_.choices.a4_hz = a4_hz_.value_or(0);
    job_.progress = [&line](double share, const std::string& activity) {
      (line ? *line : line.emplace()).show(activity, share);
      return !was_interrupted();
    };
    job_.notice = [&line](const std::string& notice) {
      line.reset();
      print_notice(notice);
    };
    try {
      const Calibration calibration = run_calibration(job_);
      line.reset();
      fmt::print("Wrote {} from {}.\n{}\n", job_.output.string(), describe_takes(calibration),
                 calibration.verdict.summary);
      if (!calibration.verdict.advice.empty()) fmt::print("To come closer:\n");
      for (const std::string& advice : calibration.verdict.advice) fmt::print("  {}\n", advice);
    } catch (const CalibrationCancelled&) {
      throw std::runtime_error("interrupted; nothing was written");
    }
  }

 private:
  std::vector<std::string> inputs_;
  std::optional<double> a4_hz_;
  CalibrationJob job_;
};

}  // namespace

std::unique_ptr<Command> make_calibrate_command() { return std::make_unique<CalibrateCommand>(); }

}  // namespace aliquot
