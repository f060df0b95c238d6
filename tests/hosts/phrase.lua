ardour { ["type"] = "dsp", name = "Phrase", category = "Utility", author = "The Aliquot project",
         description = "Plays a pedalled phrase along the timeline, since a script cannot import a MIDI file." }

local phrase = {
  { 1000, { 0xB0, 64, 127 } }, { 2000, { 0x90, 52, 100 } }, { 12000, { 0x80, 52, 30 } }, { 20000, { 0x90, 64, 70 } },
  { 30000, { 0xE0, 0, 80 } }, { 40000, { 0xE0, 0, 64 } }, { 50000, { 0x80, 64, 90 } }, { 60000, { 0xB0, 64, 0 } },
}

function dsp_ioconfig () return { { midi_in = 1, midi_out = 1, audio_in = 0, audio_out = 0 } } end

function dsp_run (_, _, frames)
  if not Session:transport_rolling () then return end
  for _, cue in ipairs (phrase) do
    local offset = cue[1] - Session:transport_sample ()
    if offset >= 0 and offset < frames then midiout[#midiout + 1] = { time = offset + 1, data = cue[2] } end
  end
end
