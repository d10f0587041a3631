# A line source approaches a corner of a dielectric square along the diagonal, down to 1e-12.
# The field is the scattered one outside the square and the total one inside. The flux ratio
# is that of a magnetic field along the cylinder.
sweep:
  distance: {from: 1, to: 1e-12, count: 7, spacing: log}
define:
  omega: 6
  index: 2
  source: distance * exp(-3i*pi/4)
boundary:
  - polygon: [0, 1, 1+1i, 1i]
equation:
  type: helmholtz-transmission
  wavenumber: omega
  inner_wavenumber: index*omega
  flux_ratio: index^-2
rhs: i/4 * hankel1(0, omega*abs(z - source))
outputs:
  centre: {field: [0.5+0.5i]}
  F: {far_field: {from: 0, to: 2*pi, count: 181}}
  U:
    field:
      x: {from: -0.6, to: 1.6, count: 100}
      y: {from: -0.6, to: 1.6, count: 100}
