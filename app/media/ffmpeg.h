#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>

// libsndfile reads no AAC and no video. The libraries that do are GPL, so their program is run where it is
// installed.

namespace aliquot {

using TemporaryFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Whether the extension is that of a phone's recording or of a video.
bool has_ffmpeg_extension(const std::filesystem::path& path);

/// The file's sound, as a nameless AU file of floats that stops soon after `most_samples`. Throws InputError,
/// which says what to install if there is no ffmpeg.
TemporaryFile decode_with_ffmpeg(const std::filesystem::path& path, std::size_t most_samples);

}  // namespace aliquot
