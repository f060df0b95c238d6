#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

struct ParameterDescription {
  std::string name;  ///< As in docs/parameters.md. It never changes.
  std::string label;
  std::string unit;
  double minimum = 0;
  double maximum = 0;
  double default_value = 0;
  std::vector<std::string> choices;  ///< If there are any, the value is an index into them.
};

/// A preset with its parameters, for any sample rate.
///
/// "Control thread" means any thread but the audio thread, and one at a time for each object. Such a
/// function may allocate, and answers bad input with a std::runtime_error that names the cause.
class Patch {
 public:
  /// Control thread. Loads a preset's file, with whatever it extends.
  explicit Patch(const std::filesystem::path& file);

  /// Control thread, all three.
  Patch(const Patch& other);
  Patch& operator=(const Patch& other);
  ~Patch();

  /// Control thread.
  std::string name() const;

  /// Control thread. Those that apply to this kind of instrument.
  std::vector<ParameterDescription> parameters() const;

  /// Control thread.
  double get(std::string_view parameter) const;

  /// Control thread. The value is clamped to the parameter's range.
  void set(std::string_view parameter, double value);

  /// Control thread. Takes what --set does, such as "strum=down" or "decay@C6..C8=1..0.5".
  void apply(std::string_view setting);

  /// Control thread. Takes what --tuning does: a tuning's name or a Scala file.
  void set_tuning(const std::string& name_or_file);

  /// Control thread. Writes a preset that extends nothing. A failure leaves the old file as it was.
  void save(const std::filesystem::path& file) const;

 private:
  friend class Synthesizer;
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aliquot
