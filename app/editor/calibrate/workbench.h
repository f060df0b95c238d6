#pragma once

#include "app/editor/calibrate/charts.h"
#include "app/editor/state/workspace.h"
#include "design/calibration/common/performance_source.h"

namespace aliquot {
class NotePlayer;
}

namespace aliquot::panel {

/// The Calibrate view's recordings and results, and the background work that leads from one to the other.
class Workbench {
 public:
  struct Note {
    NoteSource source;
    bool is_used = true;
    std::optional<CalibratedTake> fit{};  ///< It counts only while there is a result().
  };

  struct Performance {
    PerformanceSource source;
    std::size_t notes = 0;
    bool is_used = true;
  };

  struct PartFit {
    std::string summary;
    std::vector<std::string> warnings{};
    std::optional<Chart> chart{};
    bool is_body = false;
    std::shared_ptr<const Preset> instrument{};
  };

  explicit Workbench(Workspace& workspace) : workspace_(workspace) {}

  /// Each of these starts `job`.
  void add_recordings(std::vector<std::filesystem::path> inputs);
  void calibrate(const std::string& base);
  void fit_body(const std::filesystem::path& response);
  void fit_pedal(const std::filesystem::path& dampers_up, const std::filesystem::path& dampers_down);

  /// Plays the recording, or the same note on the current instrument, at equal loudness.
  void audition(const Note& note, bool plays_model);

  bool is_empty() const { return notes.empty() && performances.empty(); }

  /// Empties the list, and forgets the calibration that came from it.
  void clear();

  /// Makes the latest calibration the instrument that is played and edited.
  void adopt_result();
  bool has_unadopted_result() const { return result_ && !adopted_; }

  /// The latest calibration, while it waits to be adopted or is the instrument being played. Otherwise null.
  const Calibration* result() const;

  /// The latest fit to a knock, while its result is the instrument being played. Otherwise null.
  const PartFit* part_fit() const;

  /// The measured decay rates of a key, if the current instrument came from the latest calibration.
  std::span<const DecayPoint> measured_decays(int key) const;

  /// The current body against the target that it was fitted to, if that happened here.
  const Chart* fitted_body_chart() const;

  void update();

  std::vector<Note> notes;
  std::vector<Performance> performances;
  std::vector<std::string> notices;  ///< From finding them.
  Job job;

 private:
  bool plays_result() const { return result_ && adopted_ == workspace_.draft().base; }
  void take_result(Calibration calibration, const std::vector<std::size_t>& rows);
  void change_instrument(const std::function<void(Preset&)>& change, PartFit fit);

  Workspace& workspace_;
  std::optional<Calibration> result_;
  std::shared_ptr<const Preset> adopted_;
  std::optional<Chart> result_body_chart_;
  std::string name_ = "my-instrument";
  std::optional<PartFit> part_fit_;

  std::optional<Draft> auditioned_;
  std::shared_ptr<NotePlayer> player_;
  Job audition_;
};

}  // namespace aliquot::panel
