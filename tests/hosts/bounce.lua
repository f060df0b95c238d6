-- ardour7-lua bounce.lua create|reopen LV2|VST3 FOLDER
local step, kind, folder = arg[1], arg[2], arg[3]
local float_export = "a11c0000-0000-4000-8000-000000000001"

local function bounce (name)
  local export = Session:simple_export ()
  export:set_name (name)
  export:set_folder (folder)
  export:set_range (0, 96000)
  assert (export:set_preset (float_export) and export:check_outputs () and export:run_export ())
end

assert (AudioEngine:set_backend ("None (Dummy)", "", ""))
if step == "reopen" then
  assert (load_session (folder, "check"))
  bounce ("reopened")
else
  assert (create_session (folder, "check", 48000))
  local track = Session:new_midi_track (ARDOUR.ChanCount (ARDOUR.DataType ("midi"), 1),
    ARDOUR.ChanCount (ARDOUR.DataType ("audio"), 2), false, ARDOUR.PluginInfo (), nil, nil, 1, "Piano",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front ()
  local insert = ARDOUR.LuaAPI.new_plugin (Session, "Aliquot", ARDOUR.PluginType[kind], "")
  assert (not insert:isnil (), "Ardour does not find the plug-in")
  assert (track:add_processor_by_index (insert, 0, nil, true) == 0)
  assert (track:add_processor_by_index (ARDOUR.LuaAPI.new_luaproc (Session, "Phrase"), 0, nil, true) == 0)
  local plugin = insert:to_insert ():plugin (0)
  assert (plugin:preset_by_label ("upright"), "Ardour does not list the shipped presets")
  bounce ("grand")
  assert (plugin:load_preset (plugin:preset_by_label ("own")))
  bounce ("first")
  bounce ("second")
  Session:save_state ("", false, false, false, false, false)
end
close_session ()
