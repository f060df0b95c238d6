// Audio through ALSA. Its plug layer converts our floats to whatever samples and channels the card has.

#include <fmt/format.h>

#include <atomic>
#include <thread>
#include <utility>

#include "app/devices/alsa_cards.h"
#include "app/devices/audio_backend.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

constexpr unsigned kAlsaPeriods = 3;
constexpr int kAlsaWaitMs = 100;

struct AlsaChoice {
  std::string name, pcm_name;
};

AlsaChoice choose_alsa_device(const BackendRequest& request) {
  if (request.device.empty() || request.device == "default")
    return {.name = "default", .pcm_name = "default"};
  const AlsaDevices cards = list_alsa_cards();
  try {
    const std::size_t index = choose_device(cards.devices, request);
    return {.name = cards.devices[index].name, .pcm_name = cards.pcm_names[index]};
  } catch (const std::runtime_error&) {
    // It may be one of ALSA's own names, such as hw:1,0. A bare "hw" would be whichever card is first.
    const bool may_be_pcm = request.api == "alsa" || request.device.find("hw:") != std::string::npos;
    if (!may_be_pcm || request.device == "hw" || request.device.find('"') != std::string::npos) throw;
    return {.name = request.device, .pcm_name = request.device};
  }
}

class AlsaAudio final : public AudioBackend {
 public:
  explicit AlsaAudio(const BackendRequest& request)
      : request_(request), choice_(choose_alsa_device(request)) {
    int error = 0;
    pcm_ = open_alsa_pcm(choice_.pcm_name, request.direction, error);
    if (!pcm_) refuse(error);
    if (!takes_our_samples()) {
      pcm_.reset();
      pcm_ = open_alsa_pcm(fmt::format("plug:\"{}\"", choice_.pcm_name), request.direction, error);
      if (!pcm_) refuse(error);
    }
    configure();
  }

  void start() override {
    thread_ =
        std::jthread([this, interleaver = Interleaver(request_, static_cast<int>(period_frames_)),
                      samples = std::vector<float>(2 * period_frames_)](const std::stop_token& stop) mutable {
          ask_for_real_time_priority();
          while (!stop.stop_requested() && error_ == 0) {
            const int error = request_.is_output() ? play(interleaver, samples.data())
                                                   : record(interleaver, samples.data());
            if (error >= 0 || error == -EAGAIN || error == -EINTR) continue;
            had_dropout_ = true;
            error_ = error == -EPIPE || error == -ESTRPIPE ? snd_pcm_prepare(pcm_.get()) : error;
          }
        });
  }

  AudioFormat format() override {
    return {.api = "alsa",
            .device = choice_.name,
            .rate_hz = static_cast<int>(rate_hz_),
            .buffer_frames = static_cast<int>(period_frames_),
            .latency_s = static_cast<double>(buffer_frames_) / rate_hz_};
  }

  std::string fault() override {
    return error_ == 0 ? "" : fmt::format("has gone ({})", snd_strerror(error_));
  }

 private:
  [[noreturn]] void refuse(int error) const {
    if (error == -EBUSY) {
      throw DeviceRefused(fmt::format(
          "'{}' is busy: {} holds it. Stop that, or play through it with --audio-api pulse or jack",
          choice_.name, alsa_holder(choice_.pcm_name, request_.direction)));
    }
    if (choice_.name == "default") {
      const bool has_cards = !list_alsa_cards().devices.empty();
      throw std::runtime_error(
          has_cards
              ? fmt::format("'default' does not open ({}); choose a card with --device", snd_strerror(error))
              : "no device");
    }
    if (choice_.name == choice_.pcm_name && (error == -ENOENT || error == -ENODEV || error == -EINVAL))
      throw std::runtime_error(fmt::format("no device named '{}'", choice_.name));
    throw DeviceRefused(fmt::format("'{}' does not open: {}", choice_.name, snd_strerror(error)));
  }

  void check(int error, const char* what) const {
    if (error < 0)
      throw DeviceRefused(fmt::format("'{}' refuses {}: {}", choice_.name, what, snd_strerror(error)));
  }

  /// Narrows what the device offers down to interleaved stereo floats, without resampling if `is_native`.
  int ask_for_our_samples(snd_pcm_hw_params_t* offer, bool is_native) {
    snd_pcm_t* pcm = pcm_.get();
    int error = snd_pcm_hw_params_any(pcm, offer);
    if (error >= 0) error = snd_pcm_hw_params_set_rate_resample(pcm, offer, is_native ? 0 : 1);
    if (error >= 0) error = snd_pcm_hw_params_set_access(pcm, offer, SND_PCM_ACCESS_RW_INTERLEAVED);
    if (error >= 0) error = snd_pcm_hw_params_set_format(pcm, offer, SND_PCM_FORMAT_FLOAT);
    if (error >= 0) error = snd_pcm_hw_params_set_channels(pcm, offer, 2);
    rate_hz_ = request_.rate_hz;
    if (error >= 0) error = snd_pcm_hw_params_set_rate_near(pcm, offer, &rate_hz_, nullptr);
    return error >= 0 && (rate_hz_ < kLowestRateHz || rate_hz_ > kHighestRateHz) ? -EINVAL : error;
  }

  bool takes_our_samples() {
    snd_pcm_hw_params_t* offer = nullptr;
    snd_pcm_hw_params_alloca(&offer);
    return ask_for_our_samples(offer, true) >= 0;
  }

  void configure() {
    snd_pcm_t* pcm = pcm_.get();
    snd_pcm_hw_params_t* hardware = nullptr;
    snd_pcm_hw_params_alloca(&hardware);
    if (ask_for_our_samples(hardware, true) < 0)
      check(ask_for_our_samples(hardware, false), "stereo samples");
    period_frames_ = request_.buffer_frames;
    check(snd_pcm_hw_params_set_period_size_near(pcm, hardware, &period_frames_, nullptr), "the block size");
    buffer_frames_ = kAlsaPeriods * period_frames_;
    check(snd_pcm_hw_params_set_buffer_size_near(pcm, hardware, &buffer_frames_), "the buffer size");
    check(snd_pcm_hw_params(pcm, hardware), "its settings");

    snd_pcm_sw_params_t* software = nullptr;
    snd_pcm_sw_params_alloca(&software);
    snd_pcm_sw_params_current(pcm, software);
    snd_pcm_sw_params_set_start_threshold(
        pcm, software, request_.is_output() ? buffer_frames_ / period_frames_ * period_frames_ : 1);
    snd_pcm_sw_params_set_avail_min(pcm, software, period_frames_);
    check(snd_pcm_sw_params(pcm, software), "its timing");
  }

  /// A block is made only once there is room for it, so that it holds the latest notes.
  int play(Interleaver& interleaver, float* samples) noexcept {
    if (const int ready = snd_pcm_wait(pcm_.get(), kAlsaWaitMs); ready <= 0) return ready;
    if (unwritten_frames_ == 0) {
      interleaver.exchange(samples, static_cast<int>(period_frames_), std::exchange(had_dropout_, false));
      unwritten_frames_ = period_frames_;
    }
    const snd_pcm_sframes_t written =
        snd_pcm_writei(pcm_.get(), samples + 2 * (period_frames_ - unwritten_frames_), unwritten_frames_);
    if (written > 0) unwritten_frames_ -= written;
    return static_cast<int>(written);
  }

  int record(Interleaver& interleaver, float* samples) noexcept {
    if (snd_pcm_state(pcm_.get()) == SND_PCM_STATE_PREPARED) snd_pcm_start(pcm_.get());
    if (const int ready = snd_pcm_wait(pcm_.get(), kAlsaWaitMs); ready <= 0) return ready;
    const auto frames = static_cast<int>(snd_pcm_readi(pcm_.get(), samples, period_frames_));
    if (frames > 0) interleaver.exchange(samples, frames, std::exchange(had_dropout_, false));
    return frames;
  }

  const BackendRequest& request_;
  AlsaChoice choice_;
  AlsaPcm pcm_{nullptr, snd_pcm_close};
  unsigned rate_hz_ = 0;
  snd_pcm_uframes_t period_frames_ = 0, buffer_frames_ = 0, unwritten_frames_ = 0;
  bool had_dropout_ = false;
  std::atomic<int> error_{0};
  std::jthread thread_;  ///< Last, so that it stops first.
};

}  // namespace

std::unique_ptr<AudioBackend> open_alsa(const BackendRequest& request) {
  return std::make_unique<AlsaAudio>(request);
}

}  // namespace aliquot
