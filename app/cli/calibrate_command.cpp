#include <fmt/core.h>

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
             "A folder of notes, an SFZ map, a notes.csv, or sound files of one or many notes"}
            .required(),
        Flag{"--from", &job_.base, "The preset that supplies what the recordings cannot"}
            .shown_as("PRESET")
            .required(),
        Flag{"-o,--output", &job_.output, "The preset to write"}.shown_as("OUT.yaml").required(),
        Flag{"--report", &job_.report, "Write a page that sets the model beside each recording"}.shown_as(
            "OUT.html"),
        Flag{"--balance", &job_.balance, "Levels in dB by key, whose trend the keyboard follows"}.shown_as(
            "FILE.csv"),
        Flag{"--noises", &job_.noises, "Sounds named release, damper, pedal_down and pedal_up"}.shown_as(
            "FOLDER"),
        Flag{"--name", &job_.name, "The preset's name (default: the output's)"}.shown_as("TEXT"),
        Flag{"--description", &job_.description, "A line about the instrument"}.shown_as("TEXT"),
        Flag{"--credits", &job_.credits, "Who made the recordings, and their licence"}.shown_as("TEXT")};
  }

  void run() override {
    catch_interrupts();
    std::optional<ProgressLine> line;
    job_.inputs.assign(inputs_.begin(), inputs_.end());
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
      fmt::print("Wrote {} from {}, which it matches within {:.1f} dB on average\n", job_.output.string(),
                 describe_takes(calibration), mean_error_db(calibration));
    } catch (const CalibrationCancelled&) {
      throw std::runtime_error("interrupted; nothing was written");
    }
  }

 private:
  std::vector<std::string> inputs_;
  CalibrationJob job_;
};

}  // namespace

std::unique_ptr<Command> make_calibrate_command() { return std::make_unique<CalibrateCommand>(); }

}  // namespace aliquot
