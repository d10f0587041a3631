# The exterior Dirichlet problem with a monopole at the corner, and with a dipole 1e-10 inside it.
# Each source's own field is the exact solution.
define:
  omega: 10
  d: z - 1e-10
  monopole: hankel1(0, omega*abs(z))
  dipole: hankel1(1, omega*abs(d)) * re(d)/abs(d)
boundary:
  - curve: sin(pi*s) * exp(i*(s - 0.5)*pi/2)
equation: {type: helmholtz-dirichlet, wavenumber: omega, region: exterior}
rhs: [monopole, dipole]
solver: {panels: 56, levels: 112}
outputs:
  U:
    field:
      x: {from: -0.1, to: 1.1, count: 200}
      y: {from: -0.53, to: 0.53, count: 200}
