preset: upright
audio_api: alsa
audio_device: hw:USB Audio,0
rate_hz: 44100
buffer_frames: 256
midi_port: Digital Piano:Digital Piano MIDI 1 24:0
controllers:
  hammer_hardness: 21
  room_db: 74
keyboard:
  channel: 5
  pedal_invert: 1
  pedal_low: 5
  pedal_high: 110
  velocity_curve: |
    received played
    30 20
    100 112
beats_per_minute: 72
beats_per_bar: 3
metronome_db: -20
takes_folder: /music/takes
last_folder: /music/scores
zoom_percent: 125
window_width: 1400
window_height: 800
