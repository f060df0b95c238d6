#include "tests/app/standalone/file_drop.h"

#include <fmt/format.h>

#include <memory>

#include "tests/support/sandbox.h"

// Last, because it defines macros with everyday names.
#include <X11/Xlib.h>

namespace aliquot::test {
namespace {

std::string uri_list(const std::vector<std::filesystem::path>& files) {
  std::string list;
  for (const std::filesystem::path& file : files) {
    list += "file://";
    for (const unsigned char byte : file.string())
      list += std::isalnum(byte) || byte == '/' ? std::string(1, byte) : fmt::format("%{:02X}", byte);
    list += "\r\n";
  }
  return list;
}

}  // namespace

bool drop_files(const std::string& display_name, unsigned long window,
                const std::vector<std::filesystem::path>& files) {
  const std::unique_ptr<Display, int (*)(Display*)> connection(XOpenDisplay(display_name.c_str()),
                                                               XCloseDisplay);
  Display* const display = connection.get();
  if (display == nullptr) return false;
  const auto atom = [display](const char* name) { return XInternAtom(display, name, False); };
  const Window source = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, 1, 1, 0, 0, 0);
  const auto tell = [&](const char* type, std::array<unsigned long, 4> fields) {
    XEvent event{};
    event.xclient = {ClientMessage, 0, True, display, window, atom(type), 32, {}};
    event.xclient.data.l[0] = static_cast<long>(source);
    std::ranges::copy(fields, event.xclient.data.l + 1);
    XSendEvent(display, window, False, NoEventMask, &event);
  };
  constexpr unsigned long kVersion = 5, kX = 600, kY = 300;
  XSetSelectionOwner(display, atom("XdndSelection"), source, CurrentTime);
  tell("XdndEnter", {kVersion << 24, atom("text/uri-list")});
  tell("XdndPosition", {0, kX << 16 | kY, CurrentTime, atom("XdndActionCopy")});

  const std::string list = uri_list(files);
  bool is_taken = false;
  eventually([&] {
    if (XPending(display) == 0) return false;
    XEvent event;
    XNextEvent(display, &event);
    if (event.type == SelectionRequest) {
      const XSelectionRequestEvent asked = event.xselectionrequest;
      XChangeProperty(display, asked.requestor, asked.property, asked.target, 8, PropModeReplace,
                      reinterpret_cast<const unsigned char*>(list.data()), static_cast<int>(list.size()));
      event.xselection = {
          SelectionNotify, 0,         True, display, asked.requestor, asked.selection, asked.target,
          asked.property,  asked.time};
      XSendEvent(display, asked.requestor, False, NoEventMask, &event);
    }
    if (event.type != ClientMessage) return false;
    if (event.xclient.message_type == atom("XdndStatus")) tell("XdndDrop", {0, CurrentTime});
    is_taken = event.xclient.message_type == atom("XdndFinished") && event.xclient.data.l[1] != 0;
    return is_taken;
  });
  return is_taken;
}

long screen_pixel(const std::string& display_name, int x, int y) {
  const std::unique_ptr<Display, int (*)(Display*)> connection(XOpenDisplay(display_name.c_str()),
                                                               XCloseDisplay);
  if (!connection) return -1;
  XImage* image =
      XGetImage(connection.get(), DefaultRootWindow(connection.get()), x, y, 1, 1, AllPlanes, ZPixmap);
  if (image == nullptr) return -1;
  const long pixel = static_cast<long>(image->f.get_pixel(image, 0, 0) & 0xFFFFFF);
  image->f.destroy_image(image);
  return pixel;
}

}  // namespace aliquot::test
