format: 1
extends: upright
name: felt
description: The upright with felt between hammers and strings, heard from close by
parameters:
  hammer_hardness: -0.9
  knock_db: 1
  level_db: 2
  dynamic_range: 0.75
  key_noise_db: 6
  damper_noise_db: 5
  pedal_noise_db: 6
  room_size: 0.7
