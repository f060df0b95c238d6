#pragma once

#include <travesty/base.h>

#include <atomic>
#include <initializer_list>
#include <utility>

namespace aliquot::plugin::vst3 {

/// An interface's functions: those that all have, and then each of its parts'.
template <typename... Parts>
struct Table : v3_funknown, Parts... {};

/// What a host holds of one interface of an `Owner`.
template <typename Owner>
struct Face {
  const void* table;
  Owner* owner;
};

/// An object that lives for as long as it is referred to. `Owner::find()` gives its face for an id, or null.
template <typename Owner>
class Counted {
 public:
  static Owner& of(void* face) { return *static_cast<Face<Owner>*>(face)->owner; }

  void hold() { ++references_; }
  uint32_t let_go() {
    const uint32_t left = --references_;
    if (left == 0) delete static_cast<Owner*>(this);
    return left;
  }

  v3_result query(const uint8_t* id, void** face) {
    *face = static_cast<Owner*>(this)->find(id);
    if (*face == nullptr) return V3_NO_INTERFACE;
    hold();
    return V3_OK;
  }

  static constexpr v3_funknown unknown() {
    return {.query_interface = [](void* self, const uint8_t* id,
                                  void** face) { return of(self).query(id, face); },
            .ref = [](void* self) -> uint32_t { return ++of(self).references_; },
            .unref = [](void* self) { return of(self).let_go(); }};
  }

 private:
  std::atomic<uint32_t> references_{1};
};

inline void* face_with(const uint8_t* id, std::initializer_list<std::pair<const uint8_t*, void*>> faces) {
  for (const auto& [its_id, face] : faces)
    if (v3_tuid_match(id, its_id)) return face;
  return nullptr;
}

/// A reference to one of the host's objects, or none.
template <typename Interface>
class Held {
 public:
  Held() = default;
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;
  ~Held() { reset(); }

  void reset(Interface** object = nullptr) {
    if (object != nullptr) v3_cpp_obj_ref(object);
    if (Interface** old = std::exchange(object_, object)) v3_cpp_obj_unref(old);
  }

  /// Takes the interface `id` of `other`, if it has one.
  template <typename Other>
  void ask(Other** other, const uint8_t* id) {
    reset();
    if (other != nullptr && v3_cpp_obj_query_interface(other, id, &object_) != V3_OK) object_ = nullptr;
  }

  explicit operator bool() const { return object_ != nullptr; }
  Interface** get() const { return object_; }
  Interface* operator->() const { return v3_cpp_obj(object_); }

 private:
  Interface** object_ = nullptr;
};

/// For functions with nothing to do.
inline constexpr auto kAccept = [](auto...) -> v3_result { return V3_OK; };
inline constexpr auto kDecline = [](auto...) -> v3_result { return V3_FALSE; };
inline constexpr auto kNotImplemented = [](auto...) -> v3_result { return V3_NOT_IMPLEMENTED; };

}  // namespace aliquot::plugin::vst3
