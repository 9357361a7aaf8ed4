# The budget behind baseline-1-run.json and baseline-1-check.json. None of the three may change.
title: Sample
inputs:
  a: {value: 20 mm, aleatoric: {pdf: normal, sigma: 2 mm}}
  b: {epistemic: {membership: triangular, half_width: 1 mm}}
model: {y: a + b}
outputs: {y: mm}
checks: [{output: y, max_half_width: 6 mm}]
settings: {draws: 20000, methods: [gum, mc, fuzzy, frv, nested]}
