#include "app/session/parameter_ids.h"

namespace aliquot {

ParameterId stable_id(Parameter parameter) {
  std::uint32_t hash = 2166136261U;  // FNV-1a.
  for (const char letter : info(parameter).name)
    hash = (hash ^ static_cast<unsigned char>(letter)) * 16777619U;
  return ParameterId{hash & 0x7FFFFFFFU};
}

std::optional<Parameter> parameter_with(ParameterId id) {
  for (const ParameterInfo& row : parameter_table()) {
    if (stable_id(row.id) == id) return row.id;
  }
  return std::nullopt;
}

}  // namespace aliquot
