#include <cmath>

#include "design/api/patch_state.h"
#include "design/base/input_error.h"

namespace aliquot {

Patch::Patch(const std::filesystem::path& file)
    : state_(std::make_unique<State>(State{.preset = load_preset(file.string())})) {}

Patch::Patch(const Patch& other) : state_(std::make_unique<State>(*other.state_)) {}

Patch& Patch::operator=(const Patch& other) {
  state_ = std::make_unique<State>(*other.state_);
  return *this;
}

Patch::~Patch() = default;

std::string Patch::name() const { return state_->preset.name; }

std::vector<ParameterDescription> Patch::parameters() const {
  std::vector<ParameterDescription> descriptions;
  for (const ParameterInfo& row : parameter_table()) {
    if (!row.suits(state_->preset.kind)) continue;
    descriptions.push_back({.name = std::string(row.name),
                            .label = std::string(row.label),
                            .unit = std::string(row.unit),
                            .minimum = row.minimum,
                            .maximum = row.maximum,
                            .default_value = row.default_value,
                            .choices = {row.choices.begin(), row.choices.end()}});
  }
  return descriptions;
}

double Patch::get(std::string_view parameter) const {
  return state_->preset.voicing.get(parameter_named(parameter));
}

void Patch::set(std::string_view parameter, double value) {
  if (std::isnan(value)) throw InputError("the value for " + std::string(parameter) + " is not a number");
  state_->preset.voicing.set(parameter_named(parameter), value);
}

void Patch::apply(std::string_view setting) { state_->preset.voicing.apply(setting); }

void Patch::set_tuning(const std::string& name_or_file) { state_->preset.tuning.choose(name_or_file); }

void Patch::save(const std::filesystem::path& file) const { save_preset(state_->preset, file); }

}  // namespace aliquot
