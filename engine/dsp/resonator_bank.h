#pragma once

#include <array>
#include <complex>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/constants.h"
#include "engine/dsp/prefetch.h"

namespace aliquot {

/// One damped sinusoid. Its response to a unit impulse, n >= 0 samples later, is
/// Re(gain * exp((-decay + j omega) n)) in each channel. Omega must lie strictly between 0 and pi.
struct Resonance {
  double omega = 0;              ///< Radians a sample.
  double decay = 0;              ///< Nepers a sample.
  std::complex<double> left{};   ///< Gain into the left channel.
  std::complex<double> right{};  ///< Gain into the right channel.
  double damper_decay = 0;       ///< Nepers a sample added under a fully lowered damper.
  int id = -1;  ///< Names it across voicings of one instrument. By default its place in the bank does.
};

/// Floats in the widest vector of any SIMD target.
inline constexpr int kLanes = 16;

struct alignas(64) Lanes : std::array<float, kLanes> {};

/// Summed by halves, which the compiler can vectorise.
inline float sum_of(Lanes values) noexcept {
  for (int half = kLanes / 2; half > 0; half /= 2) {
    for (int lane = 0; lane < half; ++lane) values[lane] += values[lane + half];
  }
  return values[0];
}

/// kLanes resonators in Chamberlin's state-variable form, which stays in tune in `float`:
///   low += (1 + r^2 - 2 r cos omega) * band;  band = r^2 * band - low + input.
struct ResonatorPack {
  Lanes band{}, low{};
  Lanes left_band{}, left_low{}, right_band{}, right_low{};
  Lanes loss{};           ///< 1 - r.
  Lanes damper_loss{};    ///< The further share of r that a lowered damper takes.
  Lanes chord_squared{};  ///< 4 sin^2(omega / 2).
};

/// Sums any number of resonator banks with one horizontal sum for each output sample.
class ResonatorMix {
 public:
  /// Runs `packs` for `frames` <= kTickFrames frames. `input` may be null. `damper` is 0 to 1.
  /// The packs must stay in place, and `input` unchanged, until finish().
  void add(std::span<ResonatorPack> packs, const float* input, float damper, int frames) noexcept;

  /// The same where only the first `resonators` are in use, which spares narrow targets the empty vectors.
  void add_first(int resonators, ResonatorPack* packs, const float* input, float damper,
                 int frames) noexcept {
    Queue& queue = input != nullptr ? driven_ : ringing_;
    int count = queue.count;
    for (int first = 0; first < resonators; first += vector_lanes_) {
      queue.jobs[count] = {
          .pack = packs + first / kLanes, .input = input, .damper = damper, .lane = first % kLanes};
      if (++count < std::ssize(queue.jobs)) continue;
      queue.count = std::exchange(count, 0);
      run(queue, frames);
    }
    queue.count = count;
  }

  /// Adds everything since the last call onto `left` and `right`.
  void finish(float* left, float* right, int frames) noexcept;

  struct Job {
    ResonatorPack* pack;
    const float* input;
    float damper;
    int lane = 0;  ///< The first of one vector.
  };
  static constexpr int kJobsInFlight = 4;
  using Sums = std::array<Lanes, 2 * kTickFrames>;

 private:
  struct Queue {
    std::array<Job, 8 * kJobsInFlight> jobs{};
    int count = 0;
  };
  static int vector_lanes() noexcept;
  void run(Queue& queue, int frames) noexcept;

  Sums sums_{};
  Queue driven_, ringing_;
  int vector_lanes_ = vector_lanes();
  bool has_sums_ = false;
};

/// What ResonatorBank::add_left() runs: the first `resonators` of `packs`, with an `input` that is not null.
void add_left_of_resonators(int resonators, ResonatorPack* packs, const float* input, float* output,
                            int frames) noexcept;

/// Resonators with a common input. Only the constructor allocates.
class ResonatorBank {
 public:
  ResonatorBank() = default;
  explicit ResonatorBank(std::span<const Resonance> resonances);

  void reset() noexcept;

  /// Marks every resonator as ringing. mix_into() does so itself when it has an input.
  void wake() noexcept { awake_packs_ = static_cast<int>(packs_.size()); }

  void mix_into(ResonatorMix& mix, const float* input, float damper, int frames) noexcept;

  /// Without a mix, and at less cost: adds the undamped left channel alone onto `output`.
  void add_left(const float* input, float* output, int frames) noexcept;

  /// Adds, to each resonator in order, an impulse that arrived one sample ago.
  void strike(std::span<const float> impulses) noexcept;

  /// Multiplies every frequency by `ratio` times its designed value, keeping the ringing state.
  void bend(double ratio) noexcept;

  /// Puts trailing packs whose amplitude is under `floor` to sleep, and returns the bank's rough
  /// amplitude. Order resonators from the longest ringing to the shortest to gain most from it.
  float prune(float floor) noexcept;

  /// Gives each resonator the phase, and `gain` times the amplitude, of the one with its id in `other`.
  void copy_state(const ResonatorBank& other, float gain = 1) noexcept;

  void prefetch() const noexcept { aliquot::prefetch(packs_); }
  bool is_asleep() const noexcept { return awake_packs_ == 0; }
  std::size_t size() const noexcept { return members_.size(); }

 private:
  friend class FreeModes;

  /// Calls visit(our index, theirs) for the resonators in the first `packs` of `other` that have a namesake
  /// here.
  template <typename Visit>
  void for_each_namesake(const ResonatorBank& other, int packs, Visit visit) const noexcept {
    auto theirs = other.members_.begin();
    for (const Member& ours : members_) {
      const int to = ours.by_id, id = members_[to].id;
      while (theirs != other.members_.end() && other.members_[theirs->by_id].id < id) ++theirs;
      if (theirs == other.members_.end()) break;
      const int from = theirs->by_id;
      if (other.members_[from].id == id && from / kLanes < packs) visit(to, from);
    }
  }

  struct Member {
    float omega = 0;
    int id = 0;
    int by_id = 0;  ///< Read down the members, the indices of all of them in rising order of id.
  };

  std::vector<ResonatorPack> packs_;
  std::vector<Member> members_;
  int awake_packs_ = 0;
  bool is_driven_ = false;  // A driven bank never sleeps: zeroing a ringing resonator would click.
};

}  // namespace aliquot
