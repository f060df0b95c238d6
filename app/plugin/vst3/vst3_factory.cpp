#include <travesty/factory.h>

#include "app/plugin/core/identity.h"
#include "app/plugin/core/text_fields.h"
#include "app/plugin/vst3/vst3_plugin.h"

namespace aliquot::plugin::vst3 {
namespace {

/// Projects find us by this, so it can never change.
constexpr v3_tuid kClassId = V3_ID(0x416C6971U, 0x756F7401U, 0x9C5E27B4U, 0x6D13F08AU);
constexpr int32_t kManyInstances = 0x7FFFFFFF;
constexpr int32_t kUnicodeFlag = 0x10;

struct Factory : Counted<Factory> {
  Factory();

  void* find(const uint8_t* id) {
    return face_with(id, {{v3_funknown_iid, &face},
                          {v3_plugin_factory_iid, &face},
                          {v3_plugin_factory_2_iid, &face},
                          {v3_plugin_factory_3_iid, &face}});
  }

  Face<Factory> face;
};

template <typename Description>
v3_result describe_class(void*, int32_t index, Description* about) {
  if (index != 0) return V3_INVALID_ARG;
  *about = {};
  std::ranges::copy(kClassId, about->class_id);
  about->cardinality = kManyInstances;
  fill_field(about->category, "Audio Module Class");
  fill_field(about->name, kName);
  if constexpr (requires { about->vendor; }) {
    fill_field(about->sub_categories, "Instrument|Piano");
    fill_field(about->vendor, kMaker);
    fill_field(about->version, ALIQUOT_VERSION);
    fill_field(about->sdk_version, "VST 3.7.4");
  }
  return V3_OK;
}

v3_result make_instance(void*, const uint8_t* class_id, const uint8_t* face_id, void** face) {
  *face = nullptr;
  if (!v3_tuid_match(class_id, kClassId)) return V3_NO_INTERFACE;
  Plugin* const plugin = try_to_make<Plugin>();
  if (plugin == nullptr) return V3_INTERNAL_ERR;
  const v3_result result = plugin->query(face_id, face);
  plugin->let_go();
  return result;
}

constexpr Table<v3_plugin_factory, v3_plugin_factory_2, v3_plugin_factory_3> kFactoryTable{
    Factory::unknown(),
    {.get_factory_info = [](void*, v3_factory_info* about) -> v3_result {
       *about = {};
       about->flags = kUnicodeFlag;
       fill_field(about->vendor, kMaker);
       return V3_OK;
     },
     .num_classes = [](void*) { return 1; },
     .get_class_info = describe_class<v3_class_info>,
     .create_instance = make_instance},
    {.get_class_info_2 = describe_class<v3_class_info_2>},
    {.get_class_info_utf16 = describe_class<v3_class_info_3>, .set_host_context = kAccept}};

Factory::Factory() : face{.table = &kFactoryTable, .owner = this} {}

}  // namespace
}  // namespace aliquot::plugin::vst3

extern "C" {

void* GetPluginFactory() {
  auto* const factory = aliquot::plugin::try_to_make<aliquot::plugin::vst3::Factory>();
  return factory != nullptr ? &factory->face : nullptr;
}

bool ModuleEntry(void*) { return true; }
bool ModuleExit() { return true; }
}
