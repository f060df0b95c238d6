format: 1
extends: upright
name: honky-tonk
description: The upright with hard hammers and unisons that have drifted apart
parameters:
  hammer_hardness: 0.6
  unison_detune_cents: 11
  decay: 0.8
  damper_speed: 0.8
  level_db: -1.5
  key_noise_db: 3
  room_size: 0.8
