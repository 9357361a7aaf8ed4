# The squared size of a reflection coefficient. The figures are those of JCGM 101, example 9.4.
# Near zero the result is far from normal, and the shortest interval is the one to report.
title: Comparison loss of a power meter (JCGM 101, 9.4)

parameters: {x1: 0}

inputs:
  X1: {description: Real part, value: x1, aleatoric: {pdf: normal, sigma: 0.005}}
  X2: {description: Imaginary part, aleatoric: {pdf: normal, sigma: 0.005}}

model:
  δY: X1^2 + X2^2

outputs: {δY: ppm}

cases:
  x1 = 0: {}
  x1 = 0.010: {x1: 0.010}
  x1 = 0.050: {x1: 0.050}
