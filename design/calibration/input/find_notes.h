#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "design/calibration/common/calibration.h"

namespace aliquot {

/// How to read sound files, which this layer cannot do itself.
struct SoundFiles {
  std::function<Audio(const std::filesystem::path&)> read;
  std::function<bool(const std::filesystem::path&)> has_extension;
};

struct FoundNotes {
  std::vector<NoteSource> sources;   ///< By key and then velocity.
  std::vector<std::string> notices;  ///< Skipped files with their reasons, and names that were wrong.
};

/// What the user may state about the recordings.
struct NoteChoices {
  double a4_hz = 0;  ///< Roughly, for an instrument far from 440 Hz. With 0 the notes and their names tell.
  std::string variant{};  ///< Of a library that holds each note several times. Empty takes the plainest.
};

/// Whether the extension is that of an SFZ map, a DecentSampler preset or a SoundFont.
bool is_library_map(const std::filesystem::path& path);

/// Finds the notes in folders, libraries' maps, tables of notes and sound files. A file may hold many notes.
/// `progress` is as in CalibrationOptions. Throws InputError if there is no note, or a map is faulty.
FoundNotes find_notes(const std::vector<std::filesystem::path>& inputs, const SoundFiles& sound_files,
                      const std::function<bool(double)>& progress = {});
FoundNotes find_notes(const std::vector<std::filesystem::path>& inputs, const SoundFiles& sound_files,
                      const NoteChoices& choices, const std::function<bool(double)>& progress);

/// Sorts a folder's files by their names. Throws InputError if none is a noise.
NoiseSources find_noises(const std::filesystem::path& folder, const SoundFiles& sound_files);

/// Column `key`, and the mean of the other columns in dB.
Curve read_balance(const std::filesystem::path& file);

}  // namespace aliquot
