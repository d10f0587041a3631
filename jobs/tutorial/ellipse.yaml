sweep:
  eps: {from: 0.01, to: 100, count: 20, spacing: log}
  b: [1, 0.5, 0.2]
define:
  lambda: (eps - 1)/(eps + 1)
boundary:
  - curve: cos(2*pi*s) + i*b*sin(2*pi*s)
equation: {type: laplace-transmission, lambda: lambda}
rhs: 2*lambda*nx
outputs:
  p: {moment: x}
