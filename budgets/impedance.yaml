# Three outputs from five simultaneous readings. The figures are those of JCGM 100, annex H.2.
title: Resistance and reactance (GUM H.2)

inputs:
  V: {description: Voltage, unit: V, readings: [5.007, 4.994, 5.005, 4.990, 4.999]}
  I: {description: Current, unit: mA, readings: [19.663, 19.639, 19.640, 19.685, 19.678]}
  φ: {description: Phase, unit: rad, readings: [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]}

correlations:
  - {between: [V, I, φ], from: readings}

model:
  Z: V / I
  R: Z * cos(φ)
  X: Z * sin(φ)

outputs: {R: Ω, X: Ω, Z: Ω}
