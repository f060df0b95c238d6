#include "design/calibration/input/soundfont.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <map>
#include <set>
#include <span>

#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

constexpr std::size_t kMostTableBytes = 16 << 20, kMostSampleFrames = 1 << 25;
constexpr std::size_t kMostChunks = 1000, kMostZoneSteps = 5'000'000;

// The generators that matter here, and a sample header's types.
constexpr unsigned kInstrumentId = 41, kKeyRange = 43, kVelocityRange = 44, kSampleId = 53, kRootKey = 58;
constexpr unsigned kCoarseTune = 51, kFineTune = 52;
constexpr unsigned kRightSample = 2, kLeftSample = 4, kCompressedSample = 0x10, kRomSample = 0x8000;

std::uint32_t little_endian(std::string_view bytes, std::size_t offset, std::size_t size) {
  if (offset + size > bytes.size()) throw InputError("it is cut off or damaged");
  std::uint32_t value = 0;
  for (std::size_t i = size; i-- > 0;) value = value << 8 | static_cast<unsigned char>(bytes[offset + i]);
  return value;
}

struct Chunk {
  std::size_t offset = 0, size = 0;
};

/// Every chunk by its name, with the lists opened.
std::map<std::string, Chunk> find_chunks(const ByteReader& read) {
  const std::string head = read(0, 12);
  if (!head.starts_with("RIFF") || !head.ends_with("sfbk")) throw InputError("it is not a SoundFont");
  std::map<std::string, Chunk> chunks;
  for (std::size_t offset = 12, count = 0; count < kMostChunks; ++count) {
    const std::string header = read(offset, 8);
    if (header.size() < 8) break;
    const std::size_t size = little_endian(header, 4, 4);
    chunks[header.substr(0, 4)] = {.offset = offset + 8, .size = size};
    offset += header.starts_with("LIST") ? 12 : 8 + size + size % 2;
  }
  return chunks;
}

/// One of the tables of records of a fixed size. Its last record only ends the one before.
struct Records {
  std::string bytes;
  std::size_t record_size = 1;

  std::size_t size() const { return std::max<std::size_t>(bytes.size() / record_size, 1) - 1; }
  std::uint32_t field(std::size_t record, std::size_t offset, std::size_t width = 2) const {
    return little_endian(bytes, record * record_size + offset, width);
  }
  std::string name(std::size_t record) const {
    const std::string padded = bytes.substr(record * record_size, 20);
    std::string text(trim(decode_text(padded.substr(0, padded.find('\0')))));
    std::ranges::replace(text, '/', '-');
    return text.empty() ? std::to_string(record) : text;
  }
};

using Zone = std::map<unsigned, unsigned>;

unsigned amount_or(const Zone& zone, unsigned generator, unsigned usual) {
  return zone.contains(generator) ? zone.at(generator) : usual;
}

int signed_amount(const Zone& zone, unsigned generator) {
  return static_cast<std::int16_t>(amount_or(zone, generator, 0));
}

class SoundFont {
 public:
  SoundFont(std::filesystem::path file, ByteReader read)
      : file_(std::move(file)), read_(std::move(read)), chunks_(find_chunks(read_)) {}

  std::vector<ListedFile> list() {
    const Records presets = table("phdr", 38), instruments = table("inst", 22);
    const Records preset_bags = table("pbag", 4), preset_generators = table("pgen", 4);
    const Records bags = table("ibag", 4), generators = table("igen", 4);
    samples_ = table("shdr", 46);
    std::multimap<std::pair<unsigned, unsigned>, std::size_t> by_bank_and_program;
    for (std::size_t i = 0; i < presets.size(); ++i)
      by_bank_and_program.emplace(std::pair(presets.field(i, 22), presets.field(i, 20)), i);
    for (const auto& [number, preset] : by_bank_and_program) {
      const std::size_t first = files_.size();
      seen_.clear();
      for (const Zone& outer : zones(presets, preset, 24, preset_bags, preset_generators, kInstrumentId))
        add(outer, zones(instruments, outer.at(kInstrumentId), 20, bags, generators, kSampleId));
      for (ListedFile& listed : std::span(files_).subspan(first)) {
        listed.variant = presets.name(preset);
        listed.is_switched_off = first > 0;
      }
    }
    return std::move(files_);
  }

 private:
  Chunk chunk(const std::string& name) const {
    if (!chunks_.contains(name))
      throw InputError(fmt::format("it is cut off or damaged: it has no '{}'", name));
    return chunks_.at(name);
  }

  Records table(const std::string& name, std::size_t record_size) const {
    return {read_(chunk(name).offset, std::min(chunk(name).size, kMostTableBytes)), record_size};
  }

  void step() {
    if (++steps_ > kMostZoneSteps || files_.size() > kMostListedFiles)
      throw InputError("it has too many zones");
  }

  /// A first zone without the `target` generator holds the others' defaults.
  std::vector<Zone> zones(const Records& owners, std::size_t owner, std::size_t bag_offset,
                          const Records& bags, const Records& generators, unsigned target) {
    std::vector<Zone> found;
    Zone global;
    for (std::size_t bag = owners.field(owner, bag_offset); bag < owners.field(owner + 1, bag_offset);
         ++bag) {
      Zone zone = global;
      for (std::size_t i = bags.field(bag, 0); step(), i < bags.field(bag + 1, 0); ++i) {
        if (const unsigned id = generators.field(i, 0); id == target || id == kKeyRange ||
                                                        id == kVelocityRange || id == kRootKey ||
                                                        id == kCoarseTune || id == kFineTune)
          zone[id] = generators.field(i, 2);
      }
      if (zone.contains(target)) {
        found.push_back(zone);
      } else if (found.empty()) {
        global = zone;
      }
    }
    return found;
  }

  unsigned type_of(const Zone& zone) const { return samples_.field(zone.at(kSampleId), 44); }

  /// Many editors leave a sample's link empty, so its other side is the one that covers the same notes.
  const Zone* other_side(const Zone& zone, const std::vector<Zone>& inner) {
    if (type_of(zone) != kLeftSample && type_of(zone) != kRightSample) return nullptr;
    for (const Zone& other : inner) {
      step();
      if (type_of(other) + type_of(zone) == kLeftSample + kRightSample &&
          amount_or(other, kKeyRange, 0) == amount_or(zone, kKeyRange, 0) &&
          amount_or(other, kVelocityRange, 0) == amount_or(zone, kVelocityRange, 0))
        return &other;
    }
    return nullptr;
  }

  void add(const Zone& outer, const std::vector<Zone>& inner) {
    constexpr unsigned kWholeRange = 127 << 8;
    for (const Zone& zone : inner) {
      const unsigned sample = zone.at(kSampleId);
      if ((type_of(zone) & kCompressedSample) != 0)
        throw InputError("its samples are compressed (SF3); convert it to SF2");
      const Zone* other = other_side(zone, inner);
      const unsigned own = amount_or(zone, kVelocityRange, kWholeRange),
                     around = amount_or(outer, kVelocityRange, kWholeRange);
      const unsigned low = std::max(own & 255, around & 255), high = std::min(own >> 8, around >> 8);
      if ((type_of(zone) & kRomSample) != 0 || (other != nullptr && type_of(zone) == kRightSample) ||
          low > high || !seen_.insert(sample).second)
        continue;
      ListedFile& listed = files_.emplace_back();
      listed.path = file_ / std::to_string(sample) / samples_.name(sample);
      listed.is_mapped = true;
      const unsigned root = amount_or(zone, kRootKey, 255),
                     key = root < 128 ? root : samples_.field(sample, 40, 1);
      if (key < 128)
        listed.hints.keys = {std::clamp(static_cast<int>(key) - signed_amount(zone, kCoarseTune), 0, 127)};
      set_velocity_range(listed, low, high);
      std::vector<Chunk> sides{bytes_of(sample)};
      if (other != nullptr) sides.push_back(bytes_of(other->at(kSampleId)));
      // Samples are often stored off pitch, and only the font's corrections put them in tune.
      const int cents =
          static_cast<std::int8_t>(samples_.field(sample, 41, 1)) + signed_amount(zone, kFineTune);
      const double rate_hz = std::round(samples_.field(sample, 36, 4) * std::exp2(cents / 1200.0));
      listed.read = [read = read_, sides, rate_hz] { return decode(read, sides, rate_hz); };
    }
  }

  Chunk bytes_of(unsigned sample) const {
    const std::size_t end = std::min<std::size_t>(samples_.field(sample, 24, 4), chunk("smpl").size / 2),
                      start = std::min<std::size_t>(samples_.field(sample, 20, 4), end);
    return {.offset = chunk("smpl").offset + 2 * start, .size = 2 * std::min(end - start, kMostSampleFrames)};
  }

  static Audio decode(const ByteReader& read, const std::vector<Chunk>& sides, double rate_hz) {
    if (rate_hz < 400 || rate_hz > 768000) throw InputError(fmt::format("its sample rate is {} Hz", rate_hz));
    Audio audio{rate_hz, {}};
    for (const Chunk& side : sides) {
      const std::string bytes = read(side.offset, side.size);
      std::vector<float>& channel = audio.channels.emplace_back();
      for (std::size_t at = 0; at + 1 < bytes.size(); at += 2)
        channel.push_back(static_cast<float>(static_cast<std::int16_t>(little_endian(bytes, at, 2))) / 32768);
      channel.resize(audio.frames());
    }
    return audio;
  }

  std::filesystem::path file_;
  ByteReader read_;
  std::map<std::string, Chunk> chunks_;
  Records samples_;
  std::set<unsigned> seen_;
  std::vector<ListedFile> files_;
  std::size_t steps_ = 0;
};

}  // namespace

std::vector<ListedFile> list_from_soundfont(const std::filesystem::path& file, const ByteReader& read) {
  try {
    return SoundFont(file, read).list();
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read the SoundFont {}: {}", file.string(), error.what()));
  }
}

std::vector<ListedFile> list_from_soundfont(const std::filesystem::path& file) {
  return list_from_soundfont(file, [file](std::size_t offset, std::size_t count) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) throw InputError("it is not a file");
    std::ifstream stream(file, std::ios::binary);
    if (!stream) throw InputError("it cannot be opened");
    std::string bytes(count, '\0');
    stream.seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), static_cast<std::streamsize>(count));
    bytes.resize(static_cast<std::size_t>(stream.gcount()));
    return bytes;
  });
}

}  // namespace aliquot
