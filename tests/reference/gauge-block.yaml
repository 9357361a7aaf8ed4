title: Gauge block (JCGM 101, 9.5)
inputs:
  LS: {unit: nm, value: 50000623, aleatoric: {pdf: t, scale: 25, dof: 18}}
  D: {unit: nm, value: 215, aleatoric: {pdf: t, scale: 6, dof: 24}}
  d1: {aleatoric: {pdf: t, scale: 4 nm, dof: 5}}
  d2: {aleatoric: {pdf: t, scale: 7 nm, dof: 8}}
  αS: {value: 11.5e-6/K, aleatoric: {pdf: rectangular, half_width: 2e-6/K}}
  θ0: {value: -0.1 K, aleatoric: {pdf: normal, sigma: 0.2 K}}
  Δ: {aleatoric: {pdf: arcsine, half_width: 0.5 K}}
  δα: {aleatoric: {pdf: curvilinear, half_width: 1e-6/K, inexactness: 0.1e-6/K}}
  δθ: {aleatoric: {pdf: curvilinear, half_width: 0.050 K, inexactness: 0.025 K}}
model:
  δL: LS + D + d1 + d2 - LS * (δα * (θ0 + Δ) + αS * δθ) - 50 mm
outputs: {δL: nm}
settings: {coverage: 0.99}
