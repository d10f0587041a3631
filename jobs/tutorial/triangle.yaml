sweep:
  eps: [0.1, 10]
define:
  lambda: (eps - 1)/(eps + 1)
boundary:
  - polygon: [0, 2+0.5i, 2-0.5i]
equation: {type: laplace-transmission, lambda: lambda}
rhs:
  along: 2*lambda*nx
  across: 2*lambda*ny
outputs:
  charge: {density: {from: 1e-20, to: 1, count: 81, spacing: log}}
  potential:
    field:
      x: {from: -1, to: 3, count: 120}
      y: {from: -1.5, to: 1.5, count: 90}
