# One point of a terrestrial laser scan, in the scanner's frame.
# The figures are typical of a mid-range instrument. They are no maker's data:
# replace them with those of your scanner's data sheet or calibration.
#
#   uncertainty batch scanner-point.yaml scan.e57 -o scan.laz
title: A point of a terrestrial laser scan

parameters:                # `batch` takes these three from every point
  range: 20 m
  zenith: 80 gon           # from +z
  azimuth: 50 gon          # from +x towards +y

inputs:
  range_noise:
    description: Noise of the range
    aleatoric: {pdf: normal, sigma: 0.5 mm + 20 ppm of range}
  zenith_noise:
    description: Noise of the vertical angle
    aleatoric: {pdf: normal, sigma: 2.5 mgon}
  azimuth_noise:
    description: Noise of the horizontal angle
    aleatoric: {pdf: normal, sigma: 2.5 mgon}

  zero_error:
    description: Zero error of the range
    epistemic: {membership: triangular, half_width: 1 mm}
  scale_error:
    description: Scale error of the range
    epistemic: {membership: rectangular, half_width: 10 ppm}
  collimation:
    description: Collimation error
    epistemic: {membership: triangular, half_width: 3 mgon}
  trunnion:
    description: Tilt of the trunnion axis
    epistemic: {membership: triangular, half_width: 3 mgon}
  vertical_index:
    description: Vertical index error
    epistemic: {membership: triangular, half_width: 3 mgon}

model:
  distance: range * (1 + scale_error) + zero_error + range_noise
  vertical: zenith + vertical_index + zenith_noise
  # The horizontal direction is off by its noise + c / sin(zenith) + i / tan(zenith). Written
  # as a sideways shift, which is the same to first order, that has no pole overhead.
  sideways: range * (azimuth_noise * sin(zenith) + collimation + trunnion * cos(zenith))
  outwards: distance * sin(vertical)
  x: outwards * cos(azimuth) - sideways * sin(azimuth)
  y: outwards * sin(azimuth) + sideways * cos(azimuth)
  z: distance * cos(vertical)

outputs: {x: mm, y: mm, z: mm}
