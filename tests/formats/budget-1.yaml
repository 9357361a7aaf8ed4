# Every key of format 1, with simulated figures. Later releases must read this file as it is.
format: 1
title: Every key of format 1
description: Sums and differences, so that each result has a closed form.
axes: {epoch: 3}

parameters:
  range: 10 m
  rate: 100 ppm
  noise: {value: [1, 2, 2], unit: mm, per: epoch, description: Noise at each epoch}

inputs:
  distance:
    description: Both parts
    source: Simulated
    type: B
    value: range
    aleatoric: {pdf: normal, sigma: 1 mm + rate of value}
    epistemic: {membership: rectangular, half_width: 3 mm}
  by_k: &in_mm {unit: mm, aleatoric: {pdf: normal, expanded: 4, k: 2, dof: 8}}
  by_coverage: {<<: *in_mm, aleatoric: {pdf: gaussian, expanded: 1.959963984540054, coverage: 95 %}}
  display: {unit: mm, aleatoric: {pdf: rectangular, resolution: 6}}
  peaked: {unit: mm, aleatoric: {pdf: triangular, limits: [-5, 1, 7]}}
  flat: {unit: mm, aleatoric: {pdf: trapezoidal, half_width: 3, core: 1}}
  cycle: {unit: mm, aleatoric: {pdf: arcsine, half_width: 2}}
  inexact: {unit: mm, aleatoric: {pdf: curvilinear, half_width: 3, inexactness: 1.5}}
  few: {unit: mm, aleatoric: {pdf: t, dof: 9, scale: 2}}
  skewed: {value: 5 mm, aleatoric: {pdf: lognormal, sigma: 1 mm}}
  counted: {value: 4 mm, aleatoric: {pdf: gamma, sigma: 2 mm}}
  waiting: {value: 1 mm, aleatoric: {pdf: exponential}}

  tent: {unit: mm, epistemic: {membership: triangular, half_width: 2}}
  roof: {unit: mm, epistemic: {membership: trapezoidal, limits: [-2, -1, 1, 4]}}
  bell: {unit: mm, epistemic: {membership: lr, core: 1, left: 2, right: 4, reference: cosine}}
  panel: {unit: mm, epistemic: {membership: experts, intervals: [[-1, 3], [-2, 1]]}}

  left: {type: A, readings: [1 mm, 3 mm, 2 mm, 6 mm]}
  right:
    readings:
      file: budget-1-readings.csv
      column: right
      decimal: comma
      delimiter: semicolon
      encoding: utf-8
      header: yes
      skip: 1
  series:
    per: epoch
    value: {file: budget-1-series.xlsx, sheet: Simulated, column: 2}
    aleatoric: {pdf: normal, sigma: noise}
  level: {per: epoch, value: [1 mm, 2 mm, 3 mm], aleatoric: {pdf: normal, sigma: 1 mm}}
  air: {value: 22 °C, aleatoric: {pdf: normal, sigma: 0.5 °C}}
  zenith: {value: 60°, aleatoric: {pdf: normal, sigma: 1 mrad}}

correlations:
  - {between: [display, peaked], r: 0.5}
  - {between: [flat, cycle], matrix: [[1, -0.25], [-0.25, 1]]}
  - {between: [skewed, counted], matrix: budget-1-matrix.csv}
  - {between: [left, right], from: readings}
  - {between: [distance, tent], r: 0.25, part: epistemic}
  - {along: series, ar1: 0.5}
  - {along: level, r: 0.5}

model:
  random: by_k + by_coverage + display + peaked + flat + cycle + inexact + few + positive
  positive: skewed + counted + waiting
  bounded: tent + roof + bell + panel
  length: distance + tent
  gap: left - right
  total: sum(series)
  change: level - mean(level)
  height: 2 m * cos(zenith) * (1 + 1e-5/K * (air - 20 °C))

outputs:
  random: mm
  bounded: mm
  length: {unit: mm, description: The distance and a bounded error}
  gap: mm
  total: mm
  change: mm
  height: mm
  air: °F

cases:
  Near: {}
  Far: {range: 30 m}

checks:
  - {name: Spread, output: length, cases: [Near], method: gum, max_u: 3 mm}
  - {output: bounded, method: frv, alpha: 1, max_half_width: 3.5 mm}
  - {output: length, cases: Far, method: mc, within: [29 m, null], min_conformance: 99 %}
  - {output: air, gum_valid: true}

settings:
  draws: 20000
  max_draws: 1e6
  digits: 1
  coverage: 0.9
  k: 2
  alphas: [0, 0.5, 1]
  seed: 1
  methods: [gum, fuzzy]
  random: linear
  work_limit: 1e6
