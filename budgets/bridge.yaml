# The deflection of a bridge, from a laser scanner that measures one profile 100 times.
# After Alkhatib, Neumann and Kutterer, "Evaluating uncertainties of laserscanner
# measurements by using a joint Monte Carlo and fuzzy approach".
#
# The papers give no ranges or zenith angles: those below are fitted to their result tables.
# With the 3 mm that their input table gives for z2, no geometry reproduces point 1831.
# With 5 mm all of its figures fit, so both are cases here.
title: Bridge deflection from a laser scanner profile
axes: {epoch: 100}

parameters:
  range: 16.106 m
  zenith: 80.94 gon
  constant_limit: 3 mm
  sigma_distance: 0.9 mm
  sigma_incidence: 7.2 mm
  step: 10 mgon

# Every error is new in each epoch. One that all epochs shared would cancel in w.
inputs:
  z1:
    description: Distance
    type: A
    per: epoch
    aleatoric: {pdf: normal, sigma: 3 mm}
  z2:
    description: Additive constant
    type: B
    per: epoch
    epistemic: {membership: triangular, half_width: constant_limit}
  z3:
    description: Distance-dependent term
    type: B
    per: epoch
    aleatoric: {pdf: normal, sigma: sigma_distance}
  z4:
    description: Incidence angle
    type: B
    per: epoch
    aleatoric: {pdf: normal, sigma: sigma_incidence}
  z5:
    description: Zenith angle
    type: A
    per: epoch
    aleatoric: {pdf: normal, sigma: 20 mgon}
  z6:
    description: Vertical index error
    type: B
    per: epoch
    epistemic: {membership: triangular, half_width: 20 mgon}
  z7:
    description: Step width of the motor
    type: B
    per: epoch
    epistemic: {membership: rectangular, half_width: step}

correlations:
  - {between: [z3, z4], r: 0.5}

model:
  h: (range + z1 + z2 + z3 + z4) * cos(zenith + z5 + z6 + z7)
  w: h[0] - mean(h)

outputs:
  w: {unit: mm, description: Height in one epoch less the mean of all}

cases:
  Point 1831: &near {range: 3.02 m, zenith: 14.9 gon, sigma_distance: 0.2 mm, sigma_incidence: 2.6 mm}
  Point 8987: {}
  Point 1831, 5 mm constant: {<<: *near, constant_limit: 5 mm}

checks:
  - {name: Worst case, output: w, method: frv, alpha: 0, max_half_width: 30 mm}
