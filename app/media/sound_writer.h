#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

#include "app/media/sound_file.h"

struct sf_private_tag;

namespace aliquot {

struct SoundLayout {
  Container container = Container::kWav;
  SampleFormat format = SampleFormat::kInt24;
  int rate_hz = 48000;
  int channels = 2;
  bool may_pass_4_gb = false;  ///< A WAV file then turns into RF64 when it must.
};

/// Throws InputError unless the name ends in .wav, .flac, .ogg or .mp3. A device or a pipe that does not
/// takes WAV.
Container container_for(const std::filesystem::path& path);

/// Streams interleaved samples to a sound file. Every failure throws, naming the file and the cause.
class SoundWriter {
 public:
  /// Writes to an open file, which stays the caller's. `name` is for messages. Of the containers, only WAV
  /// can go to a pipe, with a header that leaves the length open.
  SoundWriter(int descriptor, std::string name, const SoundLayout& layout);

  /// Writes to `bytes`, which must outlive the writer.
  SoundWriter(std::string& bytes, const SoundLayout& layout);

  ~SoundWriter();
  SoundWriter(const SoundWriter&) = delete;
  SoundWriter& operator=(const SoundWriter&) = delete;

  void write(std::span<const float> interleaved);
  void write(const Audio& audio);

  /// Makes the header cover everything written so far, so that the file would survive a crash.
  void update_header();

  void close();

  struct Memory {
    std::string* bytes = nullptr;
    std::int64_t position = 0;
  };

 private:
  void write_open_ended_wav_header(int descriptor, const SoundLayout& layout) const;
  void configure(const SoundLayout& layout);
  [[noreturn]] void fail() const;

  sf_private_tag* file_ = nullptr;
  std::string name_;
  int channels_;
  Memory memory_;
};

}  // namespace aliquot
