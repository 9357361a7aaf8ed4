# The bridge's point 8987 with a motor whose step is known well, and known badly.
# After Alkhatib, Neumann and Kutterer, "Evaluating uncertainties of laserscanner
# measurements by using a joint Monte Carlo and fuzzy approach".
# The paper gives no range or zenith angle: those below are fitted to its result tables.
title: Bridge deflection, best and worst case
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
  Best case: {step: 20 mgon}
  Worst case: {step: 50 mgon}

settings: {alphas: [0.1, 1]}
