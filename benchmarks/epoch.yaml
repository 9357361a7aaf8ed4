# One epoch of the bridge at point 8987: seven variables.
parameters: {range: 16.106 m, zenith: 80.94 gon}
inputs:
  z1: {aleatoric: {pdf: normal, sigma: 3 mm}}
  z2: {epistemic: {membership: triangular, half_width: 3 mm}}
  z3: {aleatoric: {pdf: normal, sigma: 0.9 mm}}
  z4: {aleatoric: {pdf: normal, sigma: 7.2 mm}}
  z5: {aleatoric: {pdf: normal, sigma: 20 mgon}}
  z6: {epistemic: {membership: triangular, half_width: 20 mgon}}
  z7: {epistemic: {membership: rectangular, half_width: 10 mgon}}
correlations: [{between: [z3, z4], r: 0.5}]
model:
  h: (range + z1 + z2 + z3 + z4) * cos(zenith + z5 + z6 + z7)
outputs: {h: m}
