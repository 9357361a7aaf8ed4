# A 50 mm end gauge, compared with a standard. The figures are those of JCGM 100, annex H.1.
# It shows degrees of freedom, and second-order terms that matter.
title: Calibration of an end gauge (GUM H.1)

inputs:
  lS:
    description: Length of the standard at 20 °C
    source: Its certificate, U = 0.075 µm with k = 3
    type: B
    value: 50000623 nm
    aleatoric: {pdf: normal, expanded: 75 nm, k: 3, dof: 18}
  d0:
    description: Measured difference
    type: A
    value: 215 nm
    aleatoric: {pdf: normal, sigma: 5.8 nm, dof: 24}
  d1:
    description: Comparator, random effects
    type: B
    aleatoric: {pdf: normal, sigma: 3.9 nm, dof: 5}
  d2:
    description: Comparator, systematic effects
    type: B
    aleatoric: {pdf: normal, sigma: 6.7 nm, dof: 8}
  αS:
    description: Expansion of the standard
    type: B
    value: 11.5e-6/K
    aleatoric: {pdf: rectangular, half_width: 2e-6/K}
  θ:
    description: Mean temperature less 20 °C
    type: B
    value: -0.1 K
    aleatoric: {pdf: normal, sigma: 0.2 K}
  Δ:
    description: Cycle of the thermostat
    type: B
    aleatoric: {pdf: arcsine, half_width: 0.5 K}
  δα:
    description: Difference in expansion
    type: B
    aleatoric: {pdf: rectangular, half_width: 1e-6/K, dof: 50}
  δθ:
    description: Difference in temperature
    type: B
    aleatoric: {pdf: rectangular, half_width: 0.05 K, dof: 2}

model:
  l: lS + d0 + d1 + d2 - lS * (δα * (θ + Δ) + αS * δθ)

outputs:
  l: {unit: nm, description: Length of the gauge at 20 °C}

settings: {coverage: 0.99}
