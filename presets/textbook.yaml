format: 1
name: textbook
description: A plain waveguide piano written from typical physical values, and a base for calibration
kind: piano
piano:
  hammer_speeds: |
    velocity speed_m_s
    20 0.55
    40 1.0
    64 1.7
    84 2.4
    108 3.5
    127 4.5
  notes:
    - key: 21
      inharmonicity: 0.00024
      level_db: 0
      pan: -0.35
      decay: {coefficients: [0.25, 0.22]}
      strike_position: 0.125
      hammer: {mass_kg: 0.0115, felt_force_n: 35, felt_exponent: 2.5, string_impedance_kg_s: 6.5}
    - key: 33
      inharmonicity: 0.0001
      level_db: 0
      pan: -0.3
      decay: {coefficients: [0.3, 0.2]}
      strike_position: 0.125
      hammer: {mass_kg: 0.0108, felt_force_n: 32, felt_exponent: 2.5, string_impedance_kg_s: 6.1}
    - key: 45
      inharmonicity: 0.00011
      level_db: 0
      pan: -0.15
      decay: {coefficients: [0.45, 0.18]}
      strike_position: 0.122
      hammer: {mass_kg: 0.01, felt_force_n: 36, felt_exponent: 2.5, string_impedance_kg_s: 6.0}
    - key: 57
      inharmonicity: 0.00025
      level_db: 0
      pan: 0
      decay: {coefficients: [0.8, 0.16]}
      strike_position: 0.118
      hammer: {mass_kg: 0.009, felt_force_n: 53, felt_exponent: 2.5, string_impedance_kg_s: 6.2}
    - key: 69
      inharmonicity: 0.0007
      level_db: 0
      pan: 0.1
      decay: {coefficients: [1.2, 0.15]}
      strike_position: 0.11
      hammer: {mass_kg: 0.008, felt_force_n: 95, felt_exponent: 2.5, string_impedance_kg_s: 6.7}
    - key: 81
      inharmonicity: 0.002
      level_db: -1.5
      pan: 0.2
      decay: {coefficients: [1.8, 0.15]}
      strike_position: 0.09
      hammer: {mass_kg: 0.007, felt_force_n: 200, felt_exponent: 2.5, string_impedance_kg_s: 6.5}
    - key: 93
      inharmonicity: 0.006
      level_db: -3
      pan: 0.3
      decay: {coefficients: [2.8, 0.17]}
      strike_position: 0.07
      hammer: {mass_kg: 0.006, felt_force_n: 380, felt_exponent: 2.5, string_impedance_kg_s: 6.2}
    - key: 108
      inharmonicity: 0.018
      level_db: -6
      pan: 0.35
      decay: {coefficients: [4.5, 0.2]}
      strike_position: 0.055
      hammer: {mass_kg: 0.005, felt_force_n: 800, felt_exponent: 2.5, string_impedance_kg_s: 6.0}
