#include "design/calibration/input/variants.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

// How far a variant is from a plain note heard from close by.
constexpr int kNearer = -1, kFurther = 1, kPedalled = 2, kSwitchedOff = 8, kNoNote = 16;

struct VariantWord {
  std::string word;
  int oddness;
};

std::vector<VariantWord> variant_words(std::string_view name) {
  constexpr std::pair<std::string_view, int> kWords[] = {
      {"close near dry direct nosus nosustain", kNearer},
      {"room far distant ambient ambience hall surround wet", kFurther},
      {"sus sustain corda unacorda sordino pedalon", kPedalled},
      {"mute muted mutes dead palm chuck stac stacc staccato pizz harmonic harmonics noise noises rel "
       "release "
       "releases resonance slide slides scrape",
       kNoNote}};
  const std::vector<std::string> words = words_of_name(name);
  std::vector<VariantWord> found;
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::string word = words[i];
    if (i > 0 && (words[i - 1] == "no" || words[i - 1] == "pedal")) word.insert(0, words[i - 1]);
    for (const auto& [list, oddness] : kWords) {
      if (std::ranges::count(split_words(list), word) > 0) found.push_back({word, oddness});
    }
  }
  return found;
}

void extend_variant(std::string& variant, const std::string& part) {
  if (to_lower(variant).find(to_lower(part)) == std::string::npos)
    variant += (variant.empty() ? "" : " ") + part;
}

struct Variant {
  std::string name;
  int oddness = 0;
  std::set<int> keys{};
  bool is_kept = false;
};

std::string name_or_plain(const std::string& variant) { return variant.empty() ? "plain" : variant; }

/// The plainest first.
std::vector<Variant> variants_of(const std::vector<ListedFile>& files) {
  std::vector<Variant> variants;
  for (const ListedFile& file : files) {
    auto variant = std::ranges::find(variants, name_or_plain(file.variant), &Variant::name);
    if (variant == variants.end()) {
      variant = variants.insert(
          variant, {.name = name_or_plain(file.variant), .oddness = file.is_switched_off ? kSwitchedOff : 0});
      for (const VariantWord& word : variant_words(file.variant)) variant->oddness += word.oddness;
    }
    if (!file.hints.keys.empty()) variant->keys.insert(file.hints.keys.back());
  }
  std::ranges::stable_sort(variants, {}, [](const Variant& variant) {
    return std::pair(variant.oddness, variant.oddness >= kSwitchedOff ? 0 : -std::ssize(variant.keys));
  });
  return variants;
}

std::string list_names(const std::vector<Variant>& variants, bool are_kept) {
  constexpr int kMostNames = 12;
  std::string names;
  int count = 0;
  for (const Variant& variant : variants) {
    if (variant.is_kept == are_kept && ++count <= kMostNames)
      names += fmt::format("{}'{}'", names.empty() ? "" : ", ", variant.name);
  }
  return count > kMostNames ? fmt::format("{} and {} more", names, count - kMostNames) : names;
}

void keep_plainest(std::vector<Variant>& variants) {
  std::set<int> keys;
  for (Variant& variant : variants) {
    const auto shared = std::ranges::count_if(variant.keys, [&](int key) { return keys.contains(key); });
    const bool fills_in =
        variant.keys.empty() ? variant.oddness == variants[0].oddness : 2 * shared < std::ssize(variant.keys);
    variant.is_kept = &variant == variants.data() || (fills_in && variant.oddness < kSwitchedOff / 2);
    if (variant.is_kept) keys.insert(variant.keys.begin(), variant.keys.end());
  }
}

void keep_named(std::vector<Variant>& variants, std::string_view wanted) {
  const std::string lower = to_lower(trim(wanted));
  auto found = std::ranges::find(variants, lower, [](const Variant& any) { return to_lower(any.name); });
  if (found == variants.end()) {
    found = std::ranges::find_if(variants, [&](const Variant& any) {
      return (" " + to_lower(any.name)).find(" " + lower) != std::string::npos;
    });
  }
  if (found == variants.end())
    throw InputError(fmt::format("there is no variant '{}', only {}", wanted, list_names(variants, false)));
  found->is_kept = true;
}

}  // namespace

void name_variant(ListedFile& file, const std::filesystem::path& root) {
  for (const std::filesystem::path& folder : file.path.lexically_relative(root).parent_path()) {
    const std::string name = folder.string();
    const NameHints hints = read_name(name);
    if (!file.is_mapped && !file.hints.velocity && !file.hints.layer) {
      file.hints.velocity = hints.velocity;
      file.hints.layer = hints.layer;
    }
    const bool sorts_notes = hints.velocity || hints.layer || hints.string > 0 || !hints.keys.empty() ||
                             parse_integer(name) || to_lower(name).starts_with("rr") ||
                             (hints.is_pedalled && file.hints.is_pedalled);
    if (!file.is_mapped && !sorts_notes) extend_variant(file.variant, name);
    for (const VariantWord& word : variant_words(name)) extend_variant(file.variant, word.word);
  }
  for (const VariantWord& word : variant_words(file.path.stem().string()))
    extend_variant(file.variant, word.word);
}

void choose_variant(std::vector<ListedFile>& files, std::string_view wanted,
                    std::vector<std::string>& notices) {
  if (files.empty() || to_lower(wanted) == "all") return;
  std::vector<Variant> variants = variants_of(files);
  if (wanted.empty()) {
    keep_plainest(variants);
  } else {
    keep_named(variants, wanted);
  }
  if (std::ranges::all_of(variants, &Variant::is_kept)) return;
  notices.push_back(fmt::format("using the variant {} and leaving out {}; --variant picks another",
                                list_names(variants, true), list_names(variants, false)));
  std::erase_if(files, [&](const ListedFile& file) {
    return !std::ranges::find(variants, name_or_plain(file.variant), &Variant::name)->is_kept;
  });
}

}  // namespace aliquot
