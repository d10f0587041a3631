# Dipole moments of dielectric rectangles in a uniform field, along x and along y.
sweep:
  height: {from: 0.5, to: 2, count: 3, spacing: log}
  permittivity: [2, 10]
define:
  contrast: (permittivity - 1) / (permittivity + 1)
boundary:
  - polygon: [[0, 0], [1, 0], [1, height], [0, height]]
equation: {type: laplace-transmission, lambda: contrast}
rhs:
  along_x: 2 * contrast * nx
  along_y: 2 * contrast * ny
outputs:
  px: {moment: x}
  py: {moment: y}
