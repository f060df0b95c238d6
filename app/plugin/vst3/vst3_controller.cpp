#include <fmt/format.h>
#include <travesty/unit.h>

#include "app/plugin/core/identity.h"
#include "app/plugin/core/text_fields.h"
#include "app/plugin/vst3/vst3_plugin.h"

namespace aliquot::plugin::vst3 {
namespace {

constexpr std::size_t kTextSize = 128;

double position_of_program(int program) {
  return static_cast<double>(program) / (Instance::program_count() - 1);
}

int32_t count_parameters(void*) {
  return static_cast<int32_t>(live_parameters().size()) + 1 + MidiParameter::kCount;
}

v3_result describe_parameter(void* self, int32_t index, v3_param_info* about) {
  if (index < 0 || index >= count_parameters(self)) return V3_INVALID_ARG;
  *about = {};
  std::string title = "Instrument";
  if (const auto live = static_cast<int32_t>(live_parameters().size()); index < live) {
    const ParameterInfo& row = info(live_parameters()[index]);
    title = host_label(row.id);
    about->param_id = static_cast<v3_param_id>(stable_id(row.id));
    about->default_normalised_value = row.to_position(row.default_value);
    about->step_count = row.choices.empty() ? 0 : static_cast<int32_t>(row.maximum);
    about->flags = V3_PARAM_CAN_AUTOMATE | (row.choices.empty() ? 0 : V3_PARAM_IS_LIST);
    fill_field(about->units, row.unit);
  } else if (index == live) {
    about->param_id = kProgramId;
    about->step_count = Instance::program_count() - 1;
    about->flags = V3_PARAM_PROGRAM_CHANGE | V3_PARAM_IS_LIST;
  } else {
    about->param_id = MidiParameter::kFirstId + (index - live - 1);
    const MidiParameter hidden = *MidiParameter::with_id(about->param_id);
    title = fmt::format("MIDI channel {} controller {}", hidden.channel + 1, hidden.controller);
    about->default_normalised_value = hidden.resting_value();
    about->flags = V3_PARAM_IS_HIDDEN;
  }
  fill_field(about->title, title);
  fill_field(about->short_title, title);
  return V3_OK;
}

double to_plain(void*, v3_param_id id, double position) {
  if (const auto parameter = live_parameter_with(id)) return info(*parameter).from_position(position);
  return id == kProgramId ? program_at(position) : position;
}

double to_position(void*, v3_param_id id, double value) {
  if (const auto parameter = live_parameter_with(id)) return info(*parameter).to_position(value);
  return id == kProgramId ? value * position_of_program(1) : value;
}

v3_result write_position(void* self, v3_param_id id, double position, int16_t* field) {
  const std::optional<Parameter> parameter = live_parameter_with(id);
  fill_field(field, kTextSize,
             parameter          ? host_text(*parameter, to_plain(self, id, position))
             : id == kProgramId ? Instance::program_name(program_at(position))
                                : std::to_string(seven_bits(position)));
  return V3_OK;
}

v3_result parse_position(void* self, v3_param_id id, int16_t* field, double* position) {
  std::string text;
  while (text.size() < kTextSize && field[text.size()] != 0) text += static_cast<char>(field[text.size()]);
  std::optional<double> value;
  if (const auto parameter = live_parameter_with(id)) value = value_of_host_text(*parameter, text);
  for (int program = 0; id == kProgramId && program < Instance::program_count(); ++program)
    if (Instance::program_name(program) == text) value = program;
  if (value) *position = to_position(self, id, *value);
  return value ? V3_OK : V3_FALSE;
}

double read_position(void* self, v3_param_id id) {
  Plugin& plugin = Plugin::of(self);
  if (MidiParameter::with_id(id)) return plugin.midi_values[id - MidiParameter::kFirstId];
  if (const auto parameter = live_parameter_with(id))
    return info(*parameter).to_position(plugin.instance.parameters().get(*parameter));
  return id == kProgramId ? position_of_program(plugin.instance.program()) : 0;
}

// While the transport rolls, what a host shows lags behind what it has sent the processor, and must not undo
// that.
v3_result set_position(void* self, v3_param_id id, double position) {
  Plugin& plugin = Plugin::of(self);
  if (MidiParameter::with_id(id)) {
    plugin.midi_values[id - MidiParameter::kFirstId] = position;
  } else if (const auto parameter = live_parameter_with(id)) {
    if (!plugin.is_rolling)
      plugin.instance.parameters().set(*parameter, info(*parameter).from_position(position));
  } else if (id != kProgramId) {
    return V3_INVALID_ARG;
  } else if (program_at(position) != plugin.instance.program()) {
    plugin.instance.choose_program(program_at(position));
    plugin.instance.take_edits();  // The host reads them all afresh.
    plugin.report();
  }
  return V3_OK;
}

constexpr Table<v3_plugin_base, v3_edit_controller> kControllerTable{
    Plugin::unknown(),
    {.initialize = kAccept, .terminate = kAccept},
    {.set_component_state = kAccept,  // The processor has taken it in for both.
     .set_state = kAccept,
     .get_state = kAccept,
     .get_parameter_count = count_parameters,
     .get_parameter_info = describe_parameter,
     .get_parameter_string_for_value = write_position,
     .get_parameter_value_for_string = parse_position,
     .normalised_parameter_to_plain = to_plain,
     .plain_parameter_to_normalised = to_position,
     .get_parameter_normalised = read_position,
     .set_parameter_normalised = set_position,
     .set_component_handler = [](void* self, v3_component_handler** handler) -> v3_result {
       Plugin::of(self).handler.reset(handler);
       return V3_OK;
     },
     .create_view =
         [](void* self, const char* name) {
           return name != nullptr && std::string_view(name) == "editor" ? make_view(Plugin::of(self))
                                                                        : nullptr;
         }}};

v3_result map_controller(void*, int32_t bus, int16_t channel, int16_t controller, v3_param_id* id) {
  if (bus != 0 || channel < 0 || channel >= kMidiChannels || controller < 0 ||
      controller >= MidiParameter::kPerChannel)
    return V3_FALSE;
  *id = MidiParameter{.channel = channel, .controller = controller}.id();
  return V3_OK;
}

constexpr Table<v3_midi_mapping> kMappingTable{Plugin::unknown(),
                                               {.get_midi_controller_assignment = map_controller}};

constexpr Table<v3_unit_information> kUnitsTable{
    Plugin::unknown(),
    {.get_unit_count = [](void*) { return 1; },
     .get_unit_info = [](void*, int32_t index, v3_unit_info* unit) -> v3_result {
       *unit = {.id = 0, .parent_unit_id = -1, .name = {}, .program_list_id = kProgramId};
       fill_field(unit->name, kName);
       return index == 0 ? V3_OK : V3_INVALID_ARG;
     },
     .get_program_list_count = [](void*) { return 1; },
     .get_program_list_info = [](void*, int32_t index, v3_program_list_info* list) -> v3_result {
       *list = {.id = kProgramId, .name = {}, .programCount = Instance::program_count()};
       fill_field(list->name, "Instruments");
       return index == 0 ? V3_OK : V3_INVALID_ARG;
     },
     .get_program_name = [](void*, int32_t list, int32_t program, int16_t* name) -> v3_result {
       if (list != kProgramId || program < 0 || program >= Instance::program_count()) return V3_INVALID_ARG;
       fill_field(name, kTextSize, Instance::program_name(program));
       return V3_OK;
     },
     .get_program_info = kDecline,
     .has_program_pitch_names = kDecline,
     .get_program_pitch_name = kDecline,
     .get_selected_unit = [](void*) { return 0; },
     .select_unit = kAccept,
     .get_unit_by_bus = [](void*, int32_t, int32_t, int32_t, int32_t, int32_t* unit) -> v3_result {
       *unit = 0;
       return V3_OK;
     },
     .set_unit_program_data = kNotImplemented}};

}  // namespace

const void* controller_table() { return &kControllerTable; }
const void* mapping_table() { return &kMappingTable; }
const void* units_table() { return &kUnitsTable; }

void Plugin::report() {
  if (!handler) return;
  for (const Edit& edit : instance.take_edits()) {
    const auto id = static_cast<v3_param_id>(stable_id(edit.parameter));
    if (edit.step == Edit::Step::kGrab) handler->begin_edit(handler.get(), id);
    if (edit.step == Edit::Step::kMove)
      handler->perform_edit(handler.get(), id, info(edit.parameter).to_position(edit.value));
    if (edit.step == Edit::Step::kLetGo) handler->end_edit(handler.get(), id);
  }
  if (const int program = instance.program(); std::exchange(reported_program, program) != program)
    handler->restart_component(handler.get(), V3_RESTART_PARAM_VALUES_CHANGED);
  if (!instance.take_change()) return;
  Held<v3_component_handler2> project;
  project.ask(handler.get(), v3_component_handler2_iid);
  if (project) project->set_dirty(project.get(), 1);
}

}  // namespace aliquot::plugin::vst3
