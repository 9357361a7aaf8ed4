# A 100 g weight, compared in air. The figures are those of JCGM 101, example 9.3.
# The densities have no first-order effect, so the law of propagation gives too small a u.
title: Calibration of a weight (JCGM 101, 9.3)

inputs:
  mR:
    description: Conventional mass of the reference
    value: 100000 mg
    aleatoric: {pdf: normal, sigma: 0.050 mg}
  δmR:
    description: Added to balance
    value: 1.234 mg
    aleatoric: {pdf: normal, sigma: 0.020 mg}
  ρa:
    description: Density of the air
    unit: kg/m^3
    value: 1.20
    aleatoric: {pdf: rectangular, half_width: 0.10}
  ρW:
    description: Density of the weight
    unit: kg/m^3
    value: 8000
    aleatoric: {pdf: rectangular, half_width: 1000}
  ρR:
    description: Density of the reference
    unit: kg/m^3
    value: 8000
    aleatoric: {pdf: rectangular, half_width: 50}

model:
  δm: (mR + δmR) * (1 + (ρa - 1.2 kg/m^3) * (1/ρW - 1/ρR)) - 100000 mg

outputs:
  δm: {unit: mg, description: Deviation from 100 g}
