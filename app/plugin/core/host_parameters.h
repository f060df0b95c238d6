#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "app/session/session.h"
#include "design/compile/live_parameters.h"

namespace aliquot::plugin {

/// The name that a host lists, which must do without the editor's headings.
std::string host_label(Parameter parameter);

/// A value in words, without its unit, and back.
std::string host_text(Parameter parameter, double value);
std::optional<double> value_of_host_text(Parameter parameter, std::string_view text);

/// Empty unless it is one of live_parameters(). Safe on the audio thread.
std::optional<Parameter> live_parameter_with(std::uint32_t id) noexcept;

/// The values of live_parameters(), where the host, the audio thread and the session meet. The volume is the
/// player's, which outlasts a change of instrument.
class HostParameters {
 public:
  explicit HostParameters(const Session& session) { copy_from(session); }

  /// Any thread. Values are brought into range. One that differs only by a host's rounding is ignored.
  double get(Parameter parameter) const noexcept { return values_[static_cast<int>(parameter)]; }
  void set(Parameter parameter, double value) noexcept;

  /// Rises with every change. Any thread.
  unsigned version() const noexcept { return version_; }

  /// The session's thread. Carries changes both ways, and returns those that came from the session.
  std::vector<Parameter> exchange_with(Session& session);

  /// The session's thread. Drops whatever the host has set.
  void copy_from(const Session& session);

 private:
  std::array<std::atomic<double>, kParameterCount> values_{};
  std::array<double, kParameterCount> agreed_{};
  std::atomic<unsigned> version_{1};
};

}  // namespace aliquot::plugin
