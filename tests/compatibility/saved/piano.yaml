format: 1
name: old piano
description: "Every field that 0.1 could save: two notes, with \"short\" tables"
credits: Fitted to Salamander Grand Piano V3 by Alexander Holm (CC BY 3.0), with the balance of Bengt Nilsson's Headroom Piano (CC BY 4.0)
kind: piano
parameters:
  hammer_hardness: 0.4
  strike_point: 1.32
  knock_db: -4
  dynamic_range: 0.88
  level_db: 1.2
  variation: 1.96
  seed: 6999
  unison_width: 4.9
  unison_detune_cents: 21
  stiffness: 1.96
  decay: 1.32
  phantom_db: -4
  damper_speed: 1.74
  board_size: 1.32
  board_decay: 1.74
  board_morph: 0.7
  resonance: 1.96
  key_noise_db: -4
  damper_noise_db: -4
  pedal_noise_db: -4
  a4_hz: 580.58
  stretch: 1.4
  temperament_root: ab
  volume_db: -1.2
  stereo_width: 1.4
  room_db: -13.8
  room_size: 1.32
  room_decay_s: 2.65
  room_brightness: 0.73
  transpose: 14
  channel: 11
  bend_range: 34
  pedal_invert: on
  pedal_low: 88
  pedal_high: 89
per_key:
  hammer_hardness:
    48: 0
    72: 0.4
  strike_point:
    48: 1
    72: 1.32
  knock_db:
    48: 0
    72: -4
  level_db:
    48: 0
    72: 1.2
  unison_width:
    48: 1
    72: 4.9
  unison_detune_cents:
    48: 0
    72: 21
  stiffness:
    48: 1
    72: 1.96
  decay:
    48: 1
    72: 1.32
tuning:
  name: five.scl
  scale: |
    ! five
    Five steps
    5
    240.0
    480.0
    3/2
    960.0
    2/1
  keymap: |
    0
    0
    127
    60
    69
    432.0
    5
velocity_curve:
  30: 20
  100: 112.5
piano:
  hammer_speeds: |
    velocity speed_m_s
    20 0.5118
    40 1.307
    60 1.932
  dampers:
    first_undamped_key: 85
    bass_t60_s: 0.8
    treble_t60_s: 0.25
    fall_s: 0.012
  sympathetic_coupling: 0.3
  duplex_coupling: 0.15
  knock_coupling: 4
  noises:
    key_release: |
      band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
      287 -80 -80 -80 -76.1 -80 -80
      639 -80 -80 -80 -77.9 -80 -80
    damper_fall: |
      band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
      287 -80 -80 -80 -75.2 -80 -80
      639 -80 -80 -80 -72.1 -80 -80
    pedal_down: |
      band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
      287 -80 -80 -80 -79.8 -80 -80
      639 -80 -80 -80 -80 -80 -80
    pedal_up: |
      band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
      287 -80 -80 -80 -68.9 -80 -80
      639 -80 -80 -80 -66.4 -80 -80
  notes:
    - key: 45
      frequency_hz: 109.9162
      inharmonicity: 8.2287e-05
      level_db: 0
      pan: -0.115
      decay:
        coefficients: [0.496695967, 0.0336057279]
        valid_to_hz: 6974
      partials: |
        level_db phase_deg rise_ms stray_cents
        -28.7 -13 4.5 -4.4
        -35.2 107 4.5 1
        -35.7 -169 4 0.8
      beats: |
        partial offset_hz t60_s along_db along_deg across_db across_deg
        1 0.25 4.61 -10 18 -13 63
        2 -0.4 3.45 -13 27 -19 -63
      touch: |
        velocity db_250 db_500 db_1k db_2k db_4k db_8k db_16k
        40 -1 -2 -3 -4 -5 -6 -7
        110 1 2 3 4 5 6 7
      phantoms: |
        frequency_hz t60_s left_db left_deg right_db right_deg
        1234 1.15 -53 63 -53 27
      knock: |
        frequency_hz t60_s left_db left_deg right_db right_deg
        85.5 0.432 -46.1 174 -48 156
        132 0.432 -40.7 -177 -42.3 175
      diffuse: |
        band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
        287 -80 -80 -80 -80 -80 -71.6
        639 -80 -80 -80 -80 -80 -75.6
      knock_touch: |
        velocity db_250 db_500 db_1k db_2k db_4k db_8k db_16k
        50 -2 -2 -3 -3 -4 -4 -5
      strike_position: 0.122
      hammer:
        mass_kg: 0.01
        felt_force_n: 52.52
        felt_exponent: 2.75
        string_impedance_kg_s: 6
    - key: 69
      frequency_hz: 440.608
      inharmonicity: 0.000616
      level_db: 0
      pan: 0.287
      decay:
        coefficients: [1.95573452, 0.0462158275]
        valid_to_hz: 10446
      partials: |
        level_db phase_deg rise_ms stray_cents
        -20.2 84 15.5 0.2
        -30.7 -128 9 -0.2
        -36 2 12 -2.1
      beats: |
        partial offset_hz t60_s along_db along_deg across_db across_deg
        1 0.25 4.61 -10 18 -13 63
        2 -0.4 3.45 -13 27 -19 -63
      touch: |
        velocity db_250 db_500 db_1k db_2k db_4k db_8k db_16k
        40 -1 -2 -3 -4 -5 -6 -7
        110 1 2 3 4 5 6 7
      phantoms: |
        frequency_hz t60_s left_db left_deg right_db right_deg
        1234 1.15 -53 63 -53 27
      knock: |
        frequency_hz t60_s left_db left_deg right_db right_deg
        521.5 0.126 -48 178 -46.2 42
        824.25 0.126 -43.1 -17 -46.3 84
      diffuse: |
        band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
        287 -80 -80 -80 -80 -80 -80
        639 -80 -80 -80 -66.3 -74.4 -80
      knock_touch: |
        velocity db_250 db_500 db_1k db_2k db_4k db_8k db_16k
        50 -2 -2 -3 -3 -4 -4 -5
      strike_position: 0.11
      hammer:
        mass_kg: 0.008
        felt_force_n: 197.2
        felt_exponent: 2.75
        string_impedance_kg_s: 6.7
body:
  rate_hz: 44100
  modes: |
    frequency_hz decay_rate left_re left_im right_re right_im
    110 20 0.5 0.25 0.4 -0.2
    900 70 0.3 0.1 0.2 0.6
  fir: |
    left right
    0.9 0.8
    0.1 -0.1
second_body:
  rate_hz: 44100
  modes: |
    frequency_hz decay_rate left_re left_im right_re right_im
    220 20 0.5 0.25 0.4 -0.2
    1800 70 0.3 0.1 0.2 0.6
  fir: |
    left right
    0.9 0.8
    0.2 -0.1
equalizer:
  rate_hz: 44100
  modes: |
    frequency_hz decay_rate left_re left_im right_re right_im
    330 20 0.5 0.25 0.4 -0.2
    2700 70 0.3 0.1 0.2 0.6
  fir: |
    left right
    0.9 0.8
    0.3 -0.1
pedal:
  region_gains: |
    0.9 0.1 0.1 0.1 0.1 0.1 0.1 0.1 0.2 0.9 0.2 0.2
    0.2 0.2 0.2 0.2 0.3 0.3 0.9 0.3 0.3 0.3 0.3 0.3
    0.4 0.4 0.4 0.9 0.4 0.4 0.4 0.4 0.5 0.5 0.5 0.5
    0.9 0.5 0.5 0.5 0.6 0.6 0.6 0.6 0.6 0.9 0.6 0.6
    0.7 0.7 0.7 0.7 0.7 0.7 0.9 0.7 0.8 0.8 0.8 0.8
    0.8 0.8 0.8 0.9
  modes: |
    frequency_hz decay_rate gain_re gain_im key
    110 1 0.1 0.05 45
    440 2 0.05 -0.02 69
