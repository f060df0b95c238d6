// Linked into what opens a window in sanitizer builds. A library that is unloaded takes its globals with
// it, and what they pointed to would then look leaked, as 112 bytes of Mesa's driver do.
extern "C" int dlclose(void* /*library*/) { return 0; }
