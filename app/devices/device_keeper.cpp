#include "app/devices/device_keeper.h"

#include <fmt/format.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <utility>

#include "app/base/clock.h"
#include "app/devices/jack_watch.h"

namespace aliquot {
namespace {

constexpr std::chrono::milliseconds kPollInterval{250};
constexpr std::chrono::seconds kClosingPatience{2};
constexpr double kRetryIntervalS = 1;

/// After a fault only the same audio system is tried for this long: falling back to ALSA at once would take
/// the sound card from a server that is restarting.
constexpr double kServerRestartS = 10;

/// libjack tells each client of a dead server on a thread of its own, and all must have heard before one
/// closes.
constexpr std::chrono::milliseconds kJackShutdownTime{300};

constexpr int kLanesPerMidiSystem = (MidiInbox::kLanes - 1) / 2;

}  // namespace

struct DeviceKeeper::Mailbox {
  std::mutex mutex;
  std::condition_variable changed;
  DeviceRequest request;
  DeviceStatus status;
  bool wants_list = false;
  bool must_stop = false;
  bool has_stopped = false;
};

class DeviceKeeper::Worker {
 public:
  Worker(std::shared_ptr<DeviceClient> client, Mailbox& mailbox)
      : client_(std::move(client)), mailbox_(mailbox) {}

  void run() {
    silence_device_libraries();
    while (read_mailbox()) {
      watch_jack();
      keep_open(output_, request_.output);
      keep_open(input_, request_.input);
      keep_listening();
      if (std::exchange(wants_list_, false)) status_.audio_devices = list_audio_devices();
      status_.has_tried = true;
      publish();
    }
  }

 private:
  struct Link {
    Direction direction;
    std::unique_ptr<AudioStream> stream{};
    std::optional<AudioRequest> request{};
    std::string problem{};
    AudioFormat format{};  ///< Of the stream that runs, or ran last.
    bool is_lost = false;
    double lost_s = 0;
    double next_try_s = 0;
  };

  bool read_mailbox() {
    std::unique_lock lock(mailbox_.mutex);
    mailbox_.changed.wait_for(lock, kPollInterval, [&] {
      return !status_.has_tried || mailbox_.must_stop || mailbox_.wants_list || mailbox_.request != request_;
    });
    request_ = mailbox_.request;
    wants_list_ = std::exchange(mailbox_.wants_list, false);
    return !mailbox_.must_stop;
  }

  void publish() {
    const auto format_of = [](const Link& link) {
      return link.stream && link.problem.empty() ? std::optional(link.format) : std::nullopt;
    };
    status_.output = format_of(output_);
    status_.input = format_of(input_);
    status_.output_problem = output_.problem;
    status_.input_problem = input_.problem;
    const std::lock_guard lock(mailbox_.mutex);
    mailbox_.status = status_;
  }

  /// Must precede anything that opens a JACK client: see JackWatch.
  void watch_jack() {
    if (jack_.server_has_died()) {
      std::this_thread::sleep_for(kJackShutdownTime);
      for (Link* link : {&output_, &input_}) {
        if (link->stream && link->format.api == "jack") drop(*link, "has gone with its server");
      }
      midi_.erase("jack");
      jack_.disconnect();
    }
    jack_.connect();
  }

  void drop(Link& link, const std::string& fault) {
    const AudioFormat& format = link.format;
    link.problem = fmt::format("audio device '{}' ({}) {}; reconnecting", format.device, format.api, fault);
    link.is_lost = true;
    link.lost_s = steady_seconds();
    client_->notify(link.problem);
    publish();
    link.stream.reset();
  }

  void keep_open(Link& link, const std::optional<AudioRequest>& request) {
    if (link.request != request) link = {.direction = link.direction, .request = request};
    if (link.stream) {
      if (const std::string fault = link.stream->fault(); !fault.empty()) return drop(link, fault);
      follow_format(link);
    } else if (request && steady_seconds() >= link.next_try_s) {
      try_to_open(link);
    }
  }

  /// A server may change the block, or move a stream, while it runs.
  void follow_format(Link& link) {
    const AudioFormat before = std::exchange(link.format, link.stream->format());
    if (link.direction == Direction::kOutput && link.format.describe() != before.describe())
      client_->notify("now playing through " + link.format.describe());
  }

  void try_to_open(Link& link) {
    AudioRequest request = *link.request;
    const bool has_just_failed = link.is_lost && steady_seconds() - link.lost_s < kServerRestartS;
    // Part of a name may fit another device too, once the one that it first stood for has gone.
    const bool is_chosen = link.is_lost && !request.device.empty();
    if (has_just_failed || is_chosen) request.api = link.format.api;
    if (is_chosen) request.device = link.format.device;
    try {
      const bool is_output = link.direction == Direction::kOutput;
      auto stream = std::make_unique<AudioStream>(
          request, link.direction,
          [client = client_.get(), is_output](const AudioBlock& block) {
            is_output
                ? client->render(block.left, block.right, block.frames, block.had_dropout, block.server_frame)
                : client->capture(block.left, block.right, block.frames);
          },
          is_chosen ? NameMatch::kWhole : NameMatch::kPart);
      if (is_output) client_->prepare(stream->format());
      stream->start();
      link.format = stream->format();
      link.stream = std::move(stream);
      link.problem.clear();
      if (is_output) client_->notify("playing through " + link.format.describe());
    } catch (const std::exception& error) {
      if (!has_just_failed) link.problem = error.what();
      link.next_try_s = steady_seconds() + (has_just_failed ? 0 : kRetryIntervalS);
    }
  }

  void keep_listening() {
    status_.midi_ports.clear();
    int first_lane = MidiInbox::kPanelLane + 1;
    for (const std::string& api : midi_apis()) {
      if (api != "jack" || (jack_.is_connected() && !jack_.server_has_died())) listen_to(api, first_lane);
      first_lane += kLanesPerMidiSystem;
    }
    status_.has_midi_system = !midi_.empty();
  }

  void listen_to(const std::string& api, int first_lane) {
    try {
      MidiInputs& inputs =
          midi_.try_emplace(api, api, client_->inbox(), first_lane, kLanesPerMidiSystem).first->second;
      inputs.update(request_.midi_port, [this](const std::string& message) { client_->notify(message); });
      for (const MidiPort& port : inputs.ports()) status_.midi_ports.push_back(port);
    } catch (const std::exception&) {
      midi_.erase(api);  // The system is not running; it may be at the next poll.
    }
  }

  std::shared_ptr<DeviceClient> client_;
  Mailbox& mailbox_;
  DeviceRequest request_;
  DeviceStatus status_;
  bool wants_list_ = false;

  JackWatch jack_;
  std::map<std::string, MidiInputs> midi_;
  Link input_{Direction::kInput};
  Link output_{Direction::kOutput};
};

DeviceKeeper::DeviceKeeper(std::shared_ptr<DeviceClient> client, const DeviceRequest& request)
    : mailbox_(std::make_shared<Mailbox>()) {
  mailbox_->request = request;
  // The thread shares ownership of all it touches, so that it can be left behind.
  thread_ = std::thread([client = std::move(client), mailbox = mailbox_]() mutable {
    Worker(std::move(client), *mailbox).run();
    const std::lock_guard lock(mailbox->mutex);
    mailbox->has_stopped = true;
    mailbox->changed.notify_all();
  });
}

DeviceKeeper::~DeviceKeeper() {
  std::unique_lock lock(mailbox_->mutex);
  mailbox_->must_stop = true;
  mailbox_->changed.notify_all();
  const bool has_stopped =
      mailbox_->changed.wait_for(lock, kClosingPatience, [&] { return mailbox_->has_stopped; });
  lock.unlock();
  has_stopped ? thread_.join() : thread_.detach();
}

void DeviceKeeper::request(const DeviceRequest& request) {
  const std::lock_guard lock(mailbox_->mutex);
  mailbox_->request = request;
  mailbox_->changed.notify_all();
}

void DeviceKeeper::list_devices() {
  const std::lock_guard lock(mailbox_->mutex);
  mailbox_->wants_list = true;
  mailbox_->changed.notify_all();
}

DeviceStatus DeviceKeeper::status() const {
  const std::lock_guard lock(mailbox_->mutex);
  return mailbox_->status;
}

}  // namespace aliquot
