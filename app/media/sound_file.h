#pragma once

#include <filesystem>
#include <string>

#include "design/math/audio.h"

namespace aliquot {

enum class SampleFormat { kInt16, kInt24, kFloat32 };
enum class Container { kWav, kFlac, kOgg, kMp3 };

/// The most samples, over all channels, that are read from one file: 23 minutes of stereo at 96 kHz.
inline constexpr std::size_t kMaxSoundFileSamples = std::size_t{1} << 28;

/// Reads anything that libsndfile does, and AAC and video through ffmpeg. Throws InputError for a file that
/// is unreadable, empty, too long, or holds NaN or infinity. A cut-off file gives what it holds.
Audio read_sound_file(const std::filesystem::path& path);

/// From the header alone. Throws InputError.
double sound_file_seconds(const std::filesystem::path& path);

/// Whether the extension is that of a format which read_sound_file() knows.
bool has_sound_file_extension(const std::filesystem::path& path);

/// The extension chooses the container. Replaces `path` only on success.
void write_sound_file(const std::filesystem::path& path, const Audio& audio,
                      SampleFormat format = SampleFormat::kFloat32);

/// The bytes of a sound file, for embedding in a report.
std::string encode_sound(const Audio& audio, Container container, SampleFormat format = SampleFormat::kInt16);

}  // namespace aliquot
