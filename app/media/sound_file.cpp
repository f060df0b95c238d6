#include "app/media/sound_file.h"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "app/media/ffmpeg.h"
#include "app/media/paths.h"
#include "app/media/pending_file.h"
#include "app/media/sound_writer.h"
#include "design/base/input_error.h"

namespace aliquot {
namespace {

constexpr int kLowestFileRateHz = 1000;
constexpr int kHighestFileRateHz = 768000;
constexpr sf_count_t kFramesPerRead = 4096;

SoundLayout layout_of(const Audio& audio, Container container, SampleFormat format) {
  return {container, format, static_cast<int>(std::lround(audio.rate_hz)),
          static_cast<int>(audio.channels.size())};
}

}  // namespace

Audio read_sound_file(const std::filesystem::path& path) {
  const auto refusal = [&](const std::string& cause) { return InputError(path.string() + ": " + cause); };
  require_readable_file(path);
  SF_INFO info{};
  TemporaryFile decoded(nullptr, std::fclose);
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(sf_open(path.c_str(), SFM_READ, &info), sf_close);
  if (!file && has_ffmpeg_extension(path)) {
    decoded = decode_with_ffmpeg(path, kMaxSoundFileSamples);
    file.reset(sf_open_fd(fileno(decoded.get()), SFM_READ, &info, SF_FALSE));
  }
  if (!file) throw refusal(fmt::format("not a sound file that can be read ({})", sf_strerror(nullptr)));
  if (info.samplerate < kLowestFileRateHz || info.samplerate > kHighestFileRateHz) {
    throw refusal(fmt::format("its sample rate of {} Hz is outside {} to {} Hz", info.samplerate,
                              kLowestFileRateHz, kHighestFileRateHz));
  }

  const auto max_frames = static_cast<sf_count_t>(kMaxSoundFileSamples / info.channels);
  const auto check_length = [&](sf_count_t frames) {
    if (frames <= max_frames) return;
    throw refusal(fmt::format("longer than the limit of {} s at its rate and channel count",
                              max_frames / info.samplerate));
  };
  Audio audio{static_cast<double>(info.samplerate), std::vector<std::vector<float>>(info.channels)};
  if (info.frames != SF_COUNT_MAX) {  // A cut-off stream does not know its length.
    check_length(info.frames);
    for (auto& channel : audio.channels) channel.reserve(info.frames);
  }

  std::vector<float> block(kFramesPerRead * info.channels);
  for (sf_count_t frames = 0; (frames = sf_readf_float(file.get(), block.data(), kFramesPerRead)) > 0;) {
    check_length(static_cast<sf_count_t>(audio.frames()) + frames);
    for (sf_count_t i = 0; i < frames * info.channels; ++i) {
      if (!std::isfinite(block[i])) {
        throw refusal(fmt::format("a sample at {:.3f} s is not a finite number", audio.seconds()));
      }
      audio.channels[i % info.channels].push_back(block[i]);
    }
  }
  if (audio.frames() == 0) throw refusal("it holds no samples");
  return audio;
}

double sound_file_seconds(const std::filesystem::path& path) {
  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  if (file == nullptr) throw InputError(path.string() + ": not a sound file that can be read");
  sf_close(file);
  return static_cast<double>(info.frames) / info.samplerate;
}

bool has_sound_file_extension(const std::filesystem::path& path) {
  static constexpr std::array kExtensions = {".wav",  ".wave", ".flac", ".ogg",  ".oga",
                                             ".opus", ".mp3",  ".aif",  ".aiff", ".aifc",
                                             ".caf",  ".w64",  ".rf64", ".bwf",  ".au"};
  return std::count(kExtensions.begin(), kExtensions.end(), lowercase_extension(path)) > 0 ||
         has_ffmpeg_extension(path);
}

void write_sound_file(const std::filesystem::path& path, const Audio& audio, SampleFormat format) {
  const SoundLayout layout = layout_of(audio, container_for(path), format);
  PendingFile file(path);
  SoundWriter writer(file.descriptor(), path.string(), layout);
  writer.write(audio);
  writer.close();
  file.commit();
}

std::string encode_sound(const Audio& audio, Container container, SampleFormat format) {
  std::string bytes;
  SoundWriter writer(bytes, layout_of(audio, container, format));
  writer.write(audio);
  writer.close();
  return bytes;
}

}  // namespace aliquot
