title: Gauge block (EA-4/02, S4)
inputs:
  lS: {value: 50.000020 mm, aleatoric: {pdf: normal, expanded: 30 nm, k: 2}}
  δD: {aleatoric: {pdf: triangular, half_width: 30 nm}}
  δl: {value: -94 nm, aleatoric: {pdf: normal, sigma: 12 nm / sqrt(5)}}
  δC: {aleatoric: {pdf: rectangular, half_width: 32 nm}}
  δt: {aleatoric: {pdf: rectangular, half_width: 0.05 K}}
  δα: {aleatoric: {pdf: triangular, half_width: 2e-6/K}}
  θ: {aleatoric: {pdf: rectangular, half_width: 0.5 K}}
  δV: {aleatoric: {pdf: rectangular, half_width: 6.7 nm}}
model:
  l: lS + δD + δl + δC - 50 mm * (11.5e-6/K * δt + δα * θ) - δV
outputs: {l: nm}
