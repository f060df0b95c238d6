#include "app/media/sound_writer.h"

#include <fmt/format.h>
#include <sndfile.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "app/media/paths.h"
#include "design/base/input_error.h"

namespace aliquot {
namespace {

// The Vorbis encoder keeps a whole write on the stack.
constexpr std::size_t kFramesPerWrite = 4096;

SF_INFO describe(const SoundLayout& layout) {
  const int encoding = layout.format == SampleFormat::kInt16   ? SF_FORMAT_PCM_16
                       : layout.format == SampleFormat::kInt24 ? SF_FORMAT_PCM_24
                                                               : SF_FORMAT_FLOAT;
  SF_INFO info{};
  info.samplerate = layout.rate_hz;
  info.channels = layout.channels;
  switch (layout.container) {
    case Container::kWav:
      info.format = (layout.may_pass_4_gb ? SF_FORMAT_RF64 : SF_FORMAT_WAV) | encoding;
      break;
    case Container::kFlac:
      info.format = SF_FORMAT_FLAC | std::min<int>(encoding, SF_FORMAT_PCM_24);
      break;
    case Container::kOgg:
      info.format = SF_FORMAT_OGG | SF_FORMAT_VORBIS;
      break;
    case Container::kMp3:
      if (std::ranges::count(std::array{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000},
                             layout.rate_hz) == 0)
        throw InputError(fmt::format("MP3 has no rate of {} Hz; use 32000, 44100 or 48000", layout.rate_hz));
      info.format = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;
      break;
  }
  return info;
}

SoundWriter::Memory& memory_of(void* user) { return *static_cast<SoundWriter::Memory*>(user); }

SF_VIRTUAL_IO memory_io() {
  SF_VIRTUAL_IO io{};
  io.get_filelen = [](void* user) { return static_cast<sf_count_t>(memory_of(user).bytes->size()); };
  io.tell = [](void* user) -> sf_count_t { return memory_of(user).position; };
  io.read = [](void*, sf_count_t, void*) -> sf_count_t { return 0; };
  io.seek = [](sf_count_t offset, int whence, void* user) -> sf_count_t {
    auto& [bytes, position] = memory_of(user);
    if (whence == SEEK_CUR) offset += position;
    if (whence == SEEK_END) offset += std::ssize(*bytes);
    return position = offset;
  };
  io.write = [](const void* data, sf_count_t count, void* user) {
    auto& [bytes, position] = memory_of(user);
    bytes->resize(std::max<sf_count_t>(std::ssize(*bytes), position + count));
    std::memcpy(bytes->data() + position, data, count);
    position += count;
    return count;
  };
  return io;
}

}  // namespace

Container container_for(const std::filesystem::path& path) {
  const std::string extension = lowercase_extension(path);
  if (extension == ".wav") return Container::kWav;
  if (extension == ".flac") return Container::kFlac;
  if (extension == ".ogg" || extension == ".oga") return Container::kOgg;
  if (extension == ".mp3") return Container::kMp3;
  if (std::filesystem::is_character_file(path) || std::filesystem::is_fifo(path)) return Container::kWav;
  throw InputError(fmt::format("{}: the name must end in .wav, .flac, .ogg or .mp3", path.string()));
}

SoundWriter::SoundWriter(int descriptor, std::string name, const SoundLayout& layout)
    : name_(std::move(name)), channels_(layout.channels) {
  SF_INFO info = describe(layout);
  if (layout.container == Container::kWav && lseek(descriptor, 0, SEEK_CUR) < 0) {
    write_open_ended_wav_header(descriptor, layout);
    info.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | (info.format & SF_FORMAT_SUBMASK);
  }
  errno = 0;
  file_ = sf_open_fd(descriptor, SFM_WRITE, &info, SF_FALSE);
  configure(layout);
}

SoundWriter::SoundWriter(std::string& bytes, const SoundLayout& layout)
    : name_("a sound in memory"), channels_(layout.channels), memory_{&bytes, 0} {
  SF_INFO info = describe(layout);
  SF_VIRTUAL_IO io = memory_io();
  errno = 0;
  file_ = sf_open_virtual(&io, SFM_WRITE, &info, &memory_);
  configure(layout);
}

SoundWriter::~SoundWriter() {
  if (file_ != nullptr) sf_close(file_);
}

// libsndfile writes no WAV to a pipe, since it cannot go back to fill in the length.
void SoundWriter::write_open_ended_wav_header(int descriptor, const SoundLayout& layout) const {
  const auto little_endian = [](std::uint32_t value, int byte_count) {
    std::string bytes;
    for (int i = 0; i < byte_count; ++i) bytes += static_cast<char>(value >> (8 * i));
    return bytes;
  };
  const int sample_bytes = layout.format == SampleFormat::kInt16   ? 2
                           : layout.format == SampleFormat::kInt24 ? 3
                                                                   : 4;
  const int frame_bytes = sample_bytes * layout.channels;
  const std::string unknown_length = little_endian(0xFFFFFFFF, 4);
  const std::string header = "RIFF" + unknown_length + "WAVEfmt " + little_endian(16, 4) +
                             little_endian(layout.format == SampleFormat::kFloat32 ? 3 : 1, 2) +
                             little_endian(layout.channels, 2) + little_endian(layout.rate_hz, 4) +
                             little_endian(layout.rate_hz * frame_bytes, 4) + little_endian(frame_bytes, 2) +
                             little_endian(8 * sample_bytes, 2) + "data" + unknown_length;
  if (::write(descriptor, header.data(), header.size()) != std::ssize(header)) fail();
}

void SoundWriter::configure(const SoundLayout& layout) {
  if (file_ == nullptr) fail();
  sf_command(file_, SFC_SET_CLIPPING, nullptr, SF_TRUE);
  if (layout.container == Container::kWav && layout.may_pass_4_gb) {
    sf_command(file_, SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  } else if (layout.container == Container::kWav) {
    // The PEAK chunk holds the time of day, which would make equal renders differ.
    sf_command(file_, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  } else if (layout.container == Container::kOgg) {
    double quality = 0.6;
    sf_command(file_, SFC_SET_VBR_ENCODING_QUALITY, &quality, sizeof quality);
  } else if (layout.container == Container::kMp3) {
    double compression = 0.2;  // LAME's -V 2.
    sf_command(file_, SFC_SET_COMPRESSION_LEVEL, &compression, sizeof compression);
  }
}

void SoundWriter::fail() const {
  const char* cause = errno != 0 ? std::strerror(errno) : sf_strerror(file_);
  throw std::runtime_error(fmt::format("cannot write {}: {}", name_, cause));
}

void SoundWriter::write(std::span<const float> interleaved) {
  while (!interleaved.empty()) {
    const std::size_t count = std::min(interleaved.size(), kFramesPerWrite * channels_);
    errno = 0;
    const sf_count_t written = sf_write_float(file_, interleaved.data(), static_cast<sf_count_t>(count));
    if (std::cmp_not_equal(written, count) || sf_error(file_) != SF_ERR_NO_ERROR) fail();
    interleaved = interleaved.subspan(count);
  }
}

void SoundWriter::write(const Audio& audio) {
  std::vector<float> block;
  for (std::size_t start = 0; start < audio.frames(); start += kFramesPerWrite) {
    block.clear();
    for (std::size_t frame = start; frame < std::min(start + kFramesPerWrite, audio.frames()); ++frame) {
      for (const auto& channel : audio.channels) block.push_back(channel[frame]);
    }
    write(block);
  }
}

void SoundWriter::update_header() { sf_command(file_, SFC_UPDATE_HEADER_NOW, nullptr, 0); }

void SoundWriter::close() {
  errno = 0;
  // The compressing encoders flush here, and libsndfile does not pass their write errors on.
  const int error = sf_close(std::exchange(file_, nullptr));
  if (error != SF_ERR_NO_ERROR || errno == ENOSPC || errno == EFBIG || errno == EDQUOT) fail();
}

}  // namespace aliquot
