# Plane waves from 24 directions on a sound-soft L-shaped obstacle, at six frequencies.
# The directions change only the right-hand side, so the 144 cases take six operators.
sweep:
  omega: {from: 1, to: 16, count: 6, spacing: log}
  incidence: {from: 0, to: 2*pi*23/24, count: 24}
boundary:
  - polygon: [0, 1, 1+0.5i, 0.5+0.5i, 0.5+1i, 1i]
equation: {type: helmholtz-dirichlet, wavenumber: omega}
rhs: -exp(i*omega*(x*cos(incidence) + y*sin(incidence)))
outputs:
  F: {far_field: {from: 0, to: 2*pi, count: 241}}
