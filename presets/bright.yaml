format: 1
extends: grand
name: bright
description: The grand with lacquered hammers, to cut through a band
parameters:
  hammer_hardness: 0.5
  strike_point: 0.92
  knock_db: 1.5
  level_db: -1.5
  dynamic_range: 0.9
  room_db: -15
