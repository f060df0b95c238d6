format: 1
name: old guitar
description: "Every field that 0.1 could save: two notes, with \"short\" tables"
credits: Fitted to recordings by Jeff Learman (CC0). Bridge after a 1978 Lopez Bellido measured by Robert Mores (doi:10.5281/zenodo.4604577), with modes fitted by the Acustra project (CC BY 4.0)
kind: guitar
parameters:
  knock_db: -4
  dynamic_range: 0.88
  level_db: 1.2
  variation: 1.96
  seed: 6999
  pluck_hardness: 0.4
  pluck_position: 1.5
  pitch_glide: 1.96
  palm_mute: 0.7
  unison_width: 4.9
  stiffness: 1.96
  decay: 1.32
  damper_speed: 1.74
  board_size: 1.32
  board_decay: 1.74
  board_morph: 0.7
  resonance: 1.96
  release_noise_db: -4
  a4_hz: 580.58
  temperament_root: ab
  string_tuning: open-e
  string_6_semitones: -2
  string_5_semitones: 1
  string_4_semitones: 1
  string_3_semitones: 1
  string_2_semitones: 1
  string_1_semitones: 1
  capo: 8
  string_channels: high-first
  first_string_channel: 8
  strum: up
  strum_time_ms: 107.43
  vibrato_cents: 70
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
  knock_db:
    48: 0
    72: -4
  level_db:
    48: 0
    72: 1.2
  pluck_hardness:
    48: 0
    72: 0.4
  unison_width:
    48: 1
    72: 4.9
  stiffness:
    48: 1
    72: 1.96
  decay:
    48: 1
    72: 1.32
tuning:
  name: equal
velocity_curve:
  30: 20
  100: 112.5
guitar:
  scale_length_m: 0.64
  pluck_position: 0.2
  across_share: 0.5
  split_cents: 0.4
  glide_cents: 9
  release_t60_s: 0.3
  release_noise_db: -35
  release_noise_hz: 1800
  frets: 20
  tensions_n: [110, 120, 125, 130, 100, 105]
  notes:
    - string: 6
      key: 40
      frequency_hz: 81.71538
      inharmonicity: 0.00011281
      level_db: 0.56
      pan: -0.15
      decay:
        coefficients: [0.621914057, 0.203926122]
        valid_to_hz: 9449.9
      partials: |
        level_db phase_deg rise_ms stray_cents
        -23.5 116 6 0
        -18.4 130 6 0
        -20.7 -107 6 0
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
        267.75 0.126 -30.4 7 -30.4 7
        64.75 0.126 -41.6 -133 -41.6 -133
      diffuse: |
        band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
        287 -80 -80 -80 -80 -80 -80
        639 -80 -80 -80 -80 -80 -80
      knock_touch: |
        velocity db_250 db_500 db_1k db_2k db_4k db_8k db_16k
        50 -2 -2 -3 -3 -4 -4 -5
    - string: 1
      key: 83
      frequency_hz: 978.4045
      inharmonicity: 0.0002297
      level_db: 0.56
      pan: 0.15
      decay:
        coefficients: [4.53435931, 0.108685846, -0.00064973837, 4.88185889e-06]
        valid_to_hz: 13972
      partials: |
        level_db phase_deg rise_ms stray_cents
        -22 92 7.5 0
        -38.6 67 7.5 0
        -39.9 70 8 0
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
        172.5 0.192 -29.3 -34 -29.3 -34
        43.75 0.126 -62.5 -158 -62.5 -158
      diffuse: |
        band_hz db_60ms db_140ms db_320ms db_700ms db_1500ms db_3200ms
        287 -80 -80 -80 -80 -80 -80
        639 -80 -80 -62.7 -71.3 -80 -80
      knock_touch: |
        velocity db_250 db_500 db_1k db_2k db_4k db_8k db_16k
        50 -2 -2 -3 -3 -4 -4 -5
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
bridge:
  conductance: 0.002
  modes: |
    frequency_hz q heave cross rock
    100 30 1.5 -0.1 0.2
    210 12 9 0.5 0.3
commuted:
  burst: |
    frequency_hz level decay_rate
    200 0.5 40
    2000 0.25 90
  resonators:
    rate_hz: 44100
    modes: |
      frequency_hz decay_rate left_re left_im right_re right_im
      165 20 0.5 0.25 0.4 -0.2
      1350 70 0.3 0.1 0.2 0.6
    fir: |
      left right
      0.9 0.8
      0.15 -0.1
  residual:
    rate_hz: 44100
    modes: |
      frequency_hz decay_rate left_re left_im right_re right_im
      275 20 0.5 0.25 0.4 -0.2
      2250 70 0.3 0.1 0.2 0.6
    fir: |
      left right
      0.9 0.8
      0.25 -0.1
