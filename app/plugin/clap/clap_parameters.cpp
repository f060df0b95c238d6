#include <clap/ext/state.h>

#include <cmath>

#include "app/plugin/clap/clap_plugin.h"
#include "app/plugin/core/text_fields.h"

namespace aliquot::plugin::clap {
namespace {

int nearest_program(double value) {
  return value > 0 && value < Instance::program_count() ? static_cast<int>(std::lround(value)) : 0;
}

bool describe_parameter(const clap_plugin_t*, std::uint32_t index, clap_param_info_t* about) {
  if (index > live_parameters().size()) return false;
  *about = {};
  if (index == live_parameters().size()) {
    about->id = kProgramId;
    about->flags = CLAP_PARAM_IS_STEPPED;
    about->max_value = Instance::program_count() - 1;
    fill_field(about->name, "Instrument");
    return true;
  }
  const ParameterInfo& row = info(live_parameters()[index]);
  about->id = static_cast<clap_id>(stable_id(row.id));
  about->flags = CLAP_PARAM_IS_AUTOMATABLE;
  if (row.taper == Taper::kChoice) about->flags |= CLAP_PARAM_IS_STEPPED;
  about->min_value = row.minimum;
  about->max_value = row.maximum;
  about->default_value = row.default_value;
  fill_field(about->name, host_label(row.id));
  fill_field(about->module, row.group);
  return true;
}

bool read_parameter(const clap_plugin_t* plugin, clap_id id, double* value) {
  Instance& instance = Plugin::of(plugin).instance;
  const std::optional<Parameter> parameter = live_parameter_with(id);
  if (parameter) *value = instance.parameters().get(*parameter);
  if (id == kProgramId) *value = instance.program();
  return parameter || id == kProgramId;
}

bool write_value(const clap_plugin_t*, clap_id id, double value, char* field, std::uint32_t size) {
  const std::optional<Parameter> parameter = live_parameter_with(id);
  if (parameter) {
    std::string text = host_text(*parameter, value);
    if (const std::string_view unit = info(*parameter).unit; !unit.empty() && text != "off")
      text.append(" ").append(unit);
    fill_field(field, size, text);
  }
  if (id == kProgramId) fill_field(field, size, Instance::program_name(nearest_program(value)));
  return parameter || id == kProgramId;
}

bool parse_value(const clap_plugin_t*, clap_id id, const char* text, double* value) {
  std::optional<double> parsed;
  if (const auto parameter = live_parameter_with(id)) parsed = value_of_host_text(*parameter, text);
  for (int program = 0; id == kProgramId && program < Instance::program_count(); ++program)
    if (Instance::program_name(program) == text) parsed = program;
  if (parsed) *value = *parsed;
  return parsed.has_value();
}

void flush_parameters(const clap_plugin_t* plugin, const clap_input_events_t* in,
                      const clap_output_events_t* out) {
  for (std::uint32_t index = 0; in != nullptr && index < in->size(in); ++index)
    Plugin::of(plugin).follow_parameter(*in->get(in, index), /*is_in_block=*/false);
  Plugin::of(plugin).send_edits(out);
}

}  // namespace

void Plugin::follow_parameter(const clap_event_header_t& event, bool is_in_block) noexcept {
  if (event.space_id != CLAP_CORE_EVENT_SPACE_ID || event.type != CLAP_EVENT_PARAM_VALUE) return;
  const auto& change = reinterpret_cast<const clap_event_param_value_t&>(event);
  if (change.param_id == kProgramId) instance.ask_for_program(nearest_program(change.value));
  const std::optional<Parameter> parameter = live_parameter_with(change.param_id);
  if (parameter && is_in_block) instance.audio().set(static_cast<int>(event.time), *parameter, change.value);
  if (parameter && !is_in_block) instance.parameters().set(*parameter, change.value);
}

void Plugin::send_edits(const clap_output_events_t* out) noexcept {
  for (Edit edit; out != nullptr && edits.try_dequeue(edit);) {
    const auto id = static_cast<clap_id>(stable_id(edit.parameter));
    const auto header = [](std::uint32_t size, std::uint16_t type) {
      return clap_event_header_t{
          .size = size, .time = 0, .space_id = CLAP_CORE_EVENT_SPACE_ID, .type = type, .flags = 0};
    };
    if (edit.step == Edit::Step::kMove) {
      const clap_event_param_value_t move{
          .header = header(sizeof(clap_event_param_value_t), CLAP_EVENT_PARAM_VALUE),
          .param_id = id,
          .cookie = nullptr,
          .note_id = -1,
          .port_index = -1,
          .channel = -1,
          .key = -1,
          .value = edit.value};
      out->try_push(out, &move.header);
    } else {
      const clap_event_param_gesture_t gesture{
          .header = header(sizeof(clap_event_param_gesture_t), edit.step == Edit::Step::kGrab
                                                                   ? CLAP_EVENT_PARAM_GESTURE_BEGIN
                                                                   : CLAP_EVENT_PARAM_GESTURE_END),
          .param_id = id};
      out->try_push(out, &gesture.header);
    }
  }
}

void Plugin::report() {
  const auto* parameters = host_extension<clap_host_params_t>(CLAP_EXT_PARAMS);
  const std::vector<Edit> news = instance.take_edits();
  for (const Edit& edit : news) edits.try_enqueue(edit);
  if (parameters != nullptr && !news.empty()) parameters->request_flush(host);
  if (const int program = instance.program();
      std::exchange(reported_program, program) != program && parameters != nullptr)
    parameters->rescan(host, CLAP_PARAM_RESCAN_VALUES);
  const auto* state = host_extension<clap_host_state_t>(CLAP_EXT_STATE);
  if (instance.take_change() && state != nullptr) state->mark_dirty(host);
}

const clap_plugin_params_t kParametersExtension{
    .count = [](const clap_plugin_t*) { return static_cast<std::uint32_t>(live_parameters().size() + 1); },
    .get_info = describe_parameter,
    .get_value = read_parameter,
    .value_to_text = write_value,
    .text_to_value = parse_value,
    .flush = flush_parameters};

}  // namespace aliquot::plugin::clap
