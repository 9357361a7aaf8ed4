# A vernier calliper at 150 mm. The figures are those of EA-4/02, example S10.
# Two rectangular inputs dominate, so the interval is narrower than ±1.96 u.
title: Error of a calliper (EA-4/02, S10)

inputs:
  lS:
    description: Length of the gauge block
    value: 150 mm
    aleatoric: {pdf: rectangular, half_width: 0.8 µm}
  Δt:
    description: Difference in temperature
    aleatoric: {pdf: rectangular, half_width: 2 K}
  δi:
    description: Resolution
    aleatoric: {pdf: rectangular, resolution: 50 µm}
  δM:
    description: Mechanical effects
    aleatoric: {pdf: rectangular, half_width: 50 µm}

model:
  E: 150.10 mm - lS + 150 mm * 11.5e-6/K * Δt + δi + δM

outputs:
  E: {unit: µm, description: Error of indication}
