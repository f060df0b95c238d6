#include "engine/synth/synth.h"

#include <gmock/gmock.h>

#include <atomic>
#include <cmath>
#include <random>
#include <thread>

#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

using ::testing::ElementsAre;
using ::testing::FloatNear;
using ::testing::IsEmpty;

constexpr double kRateHz = 48000;
constexpr int kSecond = 48000;

/// Sine waves that fade after their key is let go, and a record of how they were played.
class Organ final : public Instrument {
 public:
  Organ(float gain, bool takes_over) : gain_(gain), takes_over_(takes_over) { ++living; }
  ~Organ() override { --living; }

  void note_on(int, int key, float velocity) noexcept override {
    velocities.push_back(velocity);
    pipes[key] = {true, 1, 0};
  }
  void note_off(int, int key, float) noexcept override { pipes[key].is_down = false; }
  void release_keys(int) noexcept override {
    for (Pipe& pipe : pipes) pipe.is_down = false;
  }
  void set_pedal(Pedal pedal, float depth) noexcept override { pedals[static_cast<int>(pedal)] = depth; }
  void set_bend(int channel, float semitones) noexcept override { bends[channel] = semitones; }
  void reset() noexcept override { pipes = {}; }
  bool take_over(const Instrument& previous) noexcept override {
    if (takes_over_) pipes = dynamic_cast<const Organ&>(previous).pipes;
    return takes_over_;
  }
  void tick() noexcept override {
    EXPECT_TRUE(frames_in_tick_ == 0 || frames_in_tick_ == kTickFrames);
    frames_in_tick_ = 0;
  }
  void process(float* left, float* right, int frames) noexcept override {
    frames_in_tick_ += frames;
    std::fill_n(left, frames, 0.0f);
    for (int key = 0; key < kMidiKeys; ++key) {
      Pipe& pipe = pipes[key];
      for (int i = 0; i < frames && pipe.level > 1e-6; ++i) {
        pipe.phase += kTwoPi * 440 * std::exp2((key - 69) / 12.0) / kRateHz;
        if (!pipe.is_down && pedals[0] < 0.5f) pipe.level *= 0.998;
        left[i] += static_cast<float>(gain_ * pipe.level * std::sin(pipe.phase));
      }
    }
    for (int i = 0; i < frames; ++i) right[i] = 0.5f * left[i];
  }
  bool is_silent() const noexcept override {
    return std::ranges::none_of(pipes, [](const Pipe& pipe) { return pipe.level > 1e-6; });
  }
  void describe(Activity& activity) const noexcept override {
    for (const int key : keys_down()) activity.key_down[key] = true;
  }

  std::vector<int> keys_down() const {
    std::vector<int> keys;
    for (int key = 0; key < kMidiKeys; ++key)
      if (pipes[key].is_down) keys.push_back(key);
    return keys;
  }

  struct Pipe {
    bool is_down = false;
    double level = 0, phase = 0;
  };
  static inline std::atomic<int> living = 0;
  std::array<Pipe, kMidiKeys> pipes{};
  std::array<float, 3> pedals{};
  std::array<float, kMidiChannels> bends{};
  std::vector<float> velocities;

 private:
  float gain_;
  bool takes_over_;
  int frames_in_tick_ = 0;
};

struct Rig {
  Rig() { install(); }

  void install(float gain = 0.2f, bool takes_over = false) {
    auto instrument = std::make_unique<Organ>(gain, takes_over);
    organ = instrument.get();
    synth.set_sound(std::make_unique<Sound>(Sound{std::move(instrument), nullptr, output, midi}));
  }
  void apply_settings() {
    synth.set_sound(std::make_unique<Sound>(Sound{nullptr, nullptr, output, midi}));
    run(2 * kTickFrames);
  }
  void run(int frames, const std::vector<TimedMessage>& messages = {}) {
    left.resize(left.size() + frames);
    right.resize(left.size());
    synth.process(messages, left.data() + left.size() - frames, right.data() + right.size() - frames, frames);
  }
  void send(std::initializer_list<MidiMessage> messages) {
    for (const MidiMessage message : messages) run(0, {{0, message}});
  }
  float peak_after(int frames) {
    run(frames + 480);
    return std::ranges::max(std::span(left).last(480));
  }
  /// The largest second difference after `first_frame`: tiny for a low sine, and large at a click.
  float roughness(std::size_t first_frame) const {
    float largest = 0;
    for (std::size_t i = first_frame; i < left.size(); ++i)
      largest = std::max(largest, std::abs(left[i] - 2 * left[i - 1] + left[i - 2]));
    return largest;
  }

  Synth synth{kRateHz};
  OutputSettings output;
  MidiSettings midi;
  Organ* organ = nullptr;
  std::vector<float> left, right;
};

constexpr float kNoClick = 5e-4f;  // The sine of A3 at 0.2 alone has 1.7e-4.

TEST(Synth, NotesLandOnTheirFrameAndPassUnchanged) {
  Rig rig;
  rig.run(1000, {{333, {0x90, 57, 100}}});
  EXPECT_EQ(rig.left[332], 0);
  for (int i = 333; i < 1000; ++i)
    ASSERT_NEAR(rig.left[i], 0.2 * std::sin(kTwoPi * 220 * (i - 332) / kRateHz), 3e-8);
}

TEST(Synth, OutputIsTheSameForAnyBlockSize) {
  std::mt19937 random(1);
  const auto below = [&](int limit) { return static_cast<std::uint8_t>(random() % limit); };
  std::vector<TimedMessage> score;
  for (int frame = 0; frame < kSecond; frame += 3 * below(200)) {
    const std::array<MidiMessage, 4> choices{
        {{0x90, static_cast<std::uint8_t>(50 + below(9)), 90},
         {0x80, static_cast<std::uint8_t>(50 + below(9)), 64},
         {0xB0, 11, below(128)},
         {0xB0, static_cast<std::uint8_t>(below(4) == 0 ? 120 : 64), below(128)}}};
    score.push_back({frame, choices[below(4)]});
  }
  const auto render = [&](int block) {
    Rig rig;
    rig.output = {.gain = 4, .stereo_width = 1.5f, .room = {.gain = 0.5f}};
    rig.install();
    for (int start = 0; start < kSecond; start += block) {
      std::vector<TimedMessage> messages;
      for (const TimedMessage& event : score)
        if (event.frame >= start && event.frame < start + block)
          messages.push_back({event.frame - start, event.message});
      rig.run(block, messages);
    }
    rig.left.resize(kSecond);
    return rig.left;
  };
  const std::vector<float> whole = render(kSecond);
  EXPECT_GT(std::ranges::max(whole), Limiter::kKnee);
  for (const int block : {1, 37, 64, 1000}) EXPECT_TRUE(render(block) == whole) << block;
}

TEST(Synth, FallsAsleepAfterTheRoomHasDied) {
  Rig rig;
  rig.output.room = {.gain = 0.3f, .decay_s = 0.5f};
  rig.install();
  rig.run(kSecond / 4, {{0, {0x90, 60, 90}}, {4800, {0x90, 60, 0}}});
  EXPECT_FALSE(rig.synth.is_silent());
  EXPECT_EQ(rig.peak_after(kSecond * 3 / 2), 0);
  EXPECT_TRUE(rig.synth.is_silent());
}

TEST(Controllers, VelocityPrefixRefinesOnlyTheNextNoteAndTheCurveApplies) {
  Rig rig;
  rig.send({{0xB0, 88, 64}, {0x90, 60, 80}, {0x90, 61, 80}});
  rig.midi.velocity_curve[80] = 40;
  rig.apply_settings();
  rig.send({{0x90, 62, 80}});
  EXPECT_THAT(rig.organ->velocities, ElementsAre(80.5f, 80, 40));
}

TEST(Controllers, AllNotesOffAndModeMessagesRespectThePedal) {
  for (const std::uint8_t controller : {123, 124, 125, 126, 127}) {
    Rig rig;
    rig.send({{0xB0, 64, 127}, {0x90, 57, 90}, {0xB0, controller, 0}});
    EXPECT_THAT(rig.organ->keys_down(), IsEmpty());
    EXPECT_NEAR(rig.peak_after(4800), 0.2, 1e-3);
    rig.send({{0xB0, 121, 0}});
    EXPECT_LT(rig.peak_after(4800), 1e-4);
  }
}

TEST(Controllers, AllSoundOffSilencesWithoutAClickAndSparesTheNextNote) {
  Rig rig;
  rig.output.room.gain = 0.2f;
  rig.install();
  rig.send({{0xB0, 64, 127}, {0x90, 57, 90}});
  rig.run(24055);
  rig.send({{0xB5, 120, 0}});
  EXPECT_GT(rig.peak_after(480), 0.1) << "another channel's message";
  rig.send({{0xB0, 120, 0}});
  EXPECT_EQ(rig.peak_after(480), 0);
  EXPECT_LT(rig.roughness(24000), kNoClick);
  rig.send({{0x90, 57, 90}});
  rig.run(100, {{50, {0xB0, 120, 0}}, {50, {0x90, 69, 90}}});
  EXPECT_GT(rig.peak_after(480), 0.15);
}

TEST(Controllers, VolumeAndExpressionGlideAlongTheGeneralMidiLaw) {
  Rig rig;
  rig.send({{0xB0, 7, 50}, {0xB1, 7, 0}, {0x90, 57, 90}});
  EXPECT_NEAR(rig.peak_after(0), 0.05, 1e-4);
  rig.send({{0xB0, 7, 100}, {0xB0, 11, 90}});
  EXPECT_NEAR(rig.peak_after(4800), 0.2 * std::pow(90 / 127.0, 2), 1e-4);
  rig.send({{0xB0, 121, 0}, {0x91, 70, 90}});
  EXPECT_NEAR(rig.peak_after(4800), 0.2, 1e-4);
  EXPECT_LT(rig.roughness(10), kNoClick);
}

TEST(Controllers, BendAndTuningAddUp) {
  Rig rig;
  rig.send({{0xE2, 0, 96}});
  EXPECT_EQ(rig.organ->bends[2], 1);
  rig.send({{0xB2, 101, 0}, {0xB2, 100, 0}, {0xB2, 6, 12}, {0xB2, 38, 50}});
  EXPECT_EQ(rig.organ->bends[2], 6.25);
  rig.send({{0xB2, 100, 1}, {0xB2, 6, 32}, {0xB2, 99, 0}, {0xB2, 98, 0}, {0xB2, 6, 1}});
  EXPECT_EQ(rig.organ->bends[2], 5.75) << "fine tuning counts, and the NRPN does not";
  const std::array<std::uint8_t, 8> quarter_sharp{0xF0, 0x7F, 0x7F, 4, 3, 0, 80, 0xF7};
  rig.send({{0xB2, 121, 0},
            *from_system_exclusive(quarter_sharp),
            {0xB2, 101, 0},
            {0xB2, 100, 2},
            {0xB2, 6, 67},
            {0x92, 60, 90}});
  EXPECT_EQ(rig.organ->bends[2], -0.25);
  EXPECT_EQ(rig.organ->bends[0], 0.25);
  EXPECT_THAT(rig.organ->keys_down(), ElementsAre(63));
}

TEST(Controllers, PedalIsScaledAndInverted) {
  Rig rig;
  rig.midi = {.pedal_inverted = true, .pedal_low = 10, .pedal_high = 110};
  rig.apply_settings();
  EXPECT_EQ(rig.organ->pedals[0], 0);
  rig.send({{0xB0, 64, 35}, {0xB1, 64, 127}, {0xB0, 67, 127}});
  EXPECT_THAT(rig.organ->pedals, ElementsAre(FloatNear(0.75f, 1e-6f), 0, 1));
}

TEST(Controllers, NoNoteSticksWhenTranspositionOrChannelChanges) {
  Rig rig;
  rig.send({{0x90, 60, 90}, {0x91, 40, 90}, {0xB1, 64, 127}});
  rig.midi = {.transpose_semitones = 5, .only_channel = 0};
  rig.apply_settings();
  EXPECT_EQ(rig.organ->pedals[0], 0);
  rig.send({{0x90, 62, 90}, {0x91, 50, 90}, {0x90, 125, 90}, {0x80, 60, 0}});
  EXPECT_THAT(rig.organ->keys_down(), ElementsAre(67));
}

TEST(HandOver, DraggingASliderThroughAHeldNoteMakesNoClick) {
  for (const bool takes_over : {true, false}) {
    Rig rig;
    rig.send({{0x90, 57, 90}});
    for (int step = 0; step < 60; ++step) {
      rig.output.gain = step % 2 == 0 ? 0.5f : 1;
      rig.install(step % 2 == 0 ? 0.3f : 0.1f, takes_over);
      rig.run(700);
    }
    EXPECT_NEAR(rig.peak_after(9600), takes_over ? 0.1 : 0.2, 1e-3);
    EXPECT_LT(rig.roughness(10), kNoClick);
    rig.send({{0x80, 57, 0}});
    EXPECT_EQ(rig.peak_after(9600), 0);
    rig.synth.collect_garbage();
    EXPECT_EQ(Organ::living, 1);
  }
}

TEST(HandOver, OldInstrumentsAreBoundedAndANewOneFindsThePedalDown) {
  Rig rig;
  rig.send({{0xB0, 64, 127}});
  for (std::uint8_t key = 40; key < 50; ++key) {
    rig.install(0.05f);
    rig.run(2400);
    rig.send({{0x90, key, 90}});
  }
  rig.synth.collect_garbage();
  EXPECT_EQ(Organ::living, Ensemble::kMaxMembers);
  EXPECT_EQ(rig.organ->pedals[0], 1);
  EXPECT_THAT(rig.organ->keys_down(), ElementsAre(49));
}

TEST(HandOver, WorksFromAnotherThread) {
  Rig rig;
  rig.send({{0x90, 57, 90}});
  std::atomic<bool> done = false;
  std::thread control([&] {
    for (int i = 0; i < 300 || !rig.synth.activity().key_down[57]; ++i) {
      rig.install(0.2f, true);
      std::this_thread::yield();
    }
    done = true;
  });
  while (!done) rig.run(64), std::this_thread::yield();
  control.join();
  EXPECT_NEAR(rig.peak_after(4800), 0.2, 1e-3);
  EXPECT_LT(rig.roughness(10), kNoClick);
}

TEST(Output, WidthScalesTheSideSignal) {
  Rig rig;
  rig.output.stereo_width = 0;
  rig.install();
  rig.send({{0x90, 57, 90}});
  EXPECT_NEAR(rig.peak_after(0), 0.15, 1e-4);
  EXPECT_TRUE(rig.left == rig.right);
}

TEST(Output, LimiterHoldsALoudToneWithoutDistortingItAndSurvivesOverflow) {
  Rig rig;
  rig.install(8);
  rig.send({{0x90, 57, 90}});
  EXPECT_GT(rig.peak_after(9600), 0.95);
  EXPECT_LE(std::ranges::max(rig.left), Limiter::kCeiling);
  EXPECT_LT(rig.roughness(4800), 1.1 * std::pow(kTwoPi * 220 / kRateHz, 2));
  rig.organ->pipes[57].phase = NAN;
  EXPECT_EQ(rig.peak_after(0), 0);
  rig.send({{0x90, 60, 90}});
  EXPECT_GT(rig.peak_after(0), 0.9);
}

/// What the room adds to an impulse in both channels.
std::array<std::vector<float>, 2> room_response(const RoomSettings& settings, double rate_hz) {
  Room room(rate_hz);
  room.configure(settings);
  std::vector<float> left(static_cast<int>(2 * rate_hz) / kTickFrames * kTickFrames), right = left;
  left[0] = right[0] = 1;
  for (std::size_t start = 0; start < left.size(); start += kTickFrames) {
    room.tick();
    room.process(&left[start], &right[start], 0, kTickFrames);
  }
  left[0] = right[0] = 0;
  return {left, right};
}

/// Mean power over a third of an octave, in dB.
double band_db(std::span<const float> samples, double centre_hz, double rate_hz) {
  constexpr int kProbes = 48;
  double power = 0;
  for (int probe = 0; probe < kProbes; ++probe) {
    const auto turn =
        std::polar(1.0, kTwoPi * centre_hz * std::exp2((probe - kProbes / 2.0) / kProbes / 3) / rate_hz);
    std::complex<double> sum;
    for (const float sample : samples) sum = sum * turn + 1.0 * sample;
    power += std::norm(sum) / kProbes;
  }
  return 10 * std::log10(power);
}

TEST(Room, HasTheStatedLevelAndDecayAtAnyRate) {
  for (const double rate_hz : {44100, 96000}) {
    const auto [left, right] = room_response({.gain = 1, .decay_s = 1.5f, .brightness = 0.5f}, rate_hz);
    const auto fall_db_per_s = [&, response = std::span(left)](double hz) {
      const auto length = static_cast<std::size_t>(0.3 * rate_hz);
      return (band_db(response.subspan(length / 2, length), hz, rate_hz) -
              band_db(response.subspan(5 * length / 2, length), hz, rate_hz)) /
             0.6;
    };
    EXPECT_NEAR(60 / fall_db_per_s(700), 1.5, 0.2);
    EXPECT_NEAR(60 / fall_db_per_s(5000), 0.75, 0.12);
    for (double hz = 125; hz < 3000; hz *= 2)
      EXPECT_NEAR((band_db(left, hz, rate_hz) + band_db(right, hz, rate_hz)) / 2, 0, 2.5) << hz;
  }
}

TEST(Room, IsDenseAndWide) {
  const auto [left, right] = room_response({.gain = 1, .brightness = 1}, kRateHz);
  double power = 0, fourth = 0, cross = 0;
  constexpr int kFirst = 7200, kCount = 2400;
  for (int i = kFirst; i < kFirst + kCount; ++i) {
    power += std::pow(left[i], 2) / kCount;
    fourth += std::pow(left[i], 4) / kCount;
    cross += left[i] * right[i] / kCount;
  }
  EXPECT_LT(fourth / (power * power), 4) << "noise has a kurtosis of 3, and separate echoes far more";
  EXPECT_LT(std::abs(cross / power), 0.15);
}

TEST(Room, ChangingItsSizeMakesNoClick) {
  Rig rig;
  rig.output.room.gain = 0.25f;
  rig.install();
  rig.send({{0x90, 57, 90}});
  rig.run(kSecond);
  for (const float size : {0.7f, 1.9f}) {
    rig.output.room.size = size;
    rig.apply_settings();
    rig.run(kSecond / 2);
  }
  EXPECT_LT(rig.roughness(kSecond), kNoClick);
  rig.send({{0x80, 57, 0}});
  EXPECT_GT(rig.peak_after(9600), 1e-3) << "the room is back";
}

}  // namespace
}  // namespace aliquot
