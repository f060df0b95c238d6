#pragma once

#include <cstdint>

namespace aliquot::plugin::lv2 {

inline constexpr const char* kUri = "urn:aliquot:instrument";
inline constexpr const char* kEditorUri = "urn:aliquot:editor";

/// The keys of a state. A shipped preset has only its name.
inline constexpr const char* kSessionKey = "urn:aliquot:session";
inline constexpr const char* kPortsKey = "urn:aliquot:ports";
inline constexpr const char* kPresetKey = "urn:aliquot:preset";

/// The live parameters follow in their order.
enum Port : std::uint32_t {
  kEventsPort,
  kNewsPort,
  kLeftPort,
  kRightPort,
  kFreewheelPort,
  kFirstParameterPort
};

}  // namespace aliquot::plugin::lv2
