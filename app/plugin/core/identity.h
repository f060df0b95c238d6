#pragma once

namespace aliquot::plugin {

inline constexpr const char* kName = "Aliquot";
inline constexpr const char* kMaker = "The Aliquot project";
inline constexpr const char* kDescription = "A physics-based piano and guitar";
inline constexpr const char* kFirstPreset = "grand";

}  // namespace aliquot::plugin
