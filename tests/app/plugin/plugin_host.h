#pragma once

#include <dlfcn.h>

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "app/session/parameter_ids.h"
#include "engine/core/midi_message.h"

namespace aliquot::test {

/// How often this thread has allocated or freed.
long heap_calls();

struct HostedBlock {
  std::span<const TimedMessage> messages;
  float *left = nullptr, *right = nullptr;
  int frames = 0;
  bool is_rolling = true, is_offline = false;
};

/// The least of a host: it loads a built bundle, and knows it only by its format's interface.
class PluginHost {
 public:
  virtual ~PluginHost() = default;

  virtual void activate() = 0;
  virtual void process(const HostedBlock& block) = 0;

  /// These are sent with the next block.
  void automate(Parameter parameter, double value) { automation_[parameter] = value; }

  virtual std::string save() = 0;
  virtual bool restore(const std::string& state) = 0;
  virtual void choose_preset(const std::string& name) = 0;

  virtual bool open_editor(std::uintptr_t parent) = 0;
  virtual void resize_editor(int width_px, int height_px) = 0;
  virtual void idle() = 0;
  virtual void close_editor() = 0;

  long heap_calls_in_audio = 0;
  std::map<Parameter, double> recorded;  ///< What the plug-in has reported for automation.

 protected:
  template <typename Symbol>
  static Symbol* entry_point(const std::string& library, const char* name) {
    void* const handle = dlopen((ALIQUOT_PLUGIN_FOLDER "/" + library).c_str(), RTLD_NOW);
    if (handle == nullptr) throw std::runtime_error(dlerror());
    return reinterpret_cast<Symbol*>(dlsym(handle, name));
  }

  template <typename Work>
  void on_audio_thread(const Work& work) {
    const long before = heap_calls();
    work();
    heap_calls_in_audio += heap_calls() - before;
  }

  std::map<Parameter, double> automation_;
};

std::unique_ptr<PluginHost> make_lv2_host(int rate_hz);
std::unique_ptr<PluginHost> make_clap_host(int rate_hz);
std::unique_ptr<PluginHost> make_vst3_host(int rate_hz);

}  // namespace aliquot::test
