title: Comparison loss, r = 0.9 (JCGM 101, 9.4.3)
parameters: {x1: 0}
inputs:
  X1: {value: x1, aleatoric: {pdf: normal, sigma: 0.005}}
  X2: {aleatoric: {pdf: normal, sigma: 0.005}}
correlations: [{between: [X1, X2], r: 0.9}]
model: {δY: X1^2 + X2^2}
outputs: {δY: ppm}
cases: {x1 = 0: {}, x1 = 0.010: {x1: 0.010}, x1 = 0.050: {x1: 0.050}}
