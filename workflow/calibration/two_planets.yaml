# Either planet may be the stronger signal, or go undetected.
name: Two planets
simulation:
  data:
    spectrograph: {kind: rv, epochs: {start: 57000, end: 59200, count: 60, spacing: random}, noise: 2}
instruments:
  default: {jitter: {range: [0.5, 5]}}
primary:
  mass: {prior: uniform, measured: [1.0, 0.05]}
companions:
  b:
    mass: {prior: log_uniform, range: [5 Mearth, 3 Mjup]}
    period: {range: [3 d, 60 d]}
    eccentricity: {prior: beta, range: [0, 0.8]}
  c:
    mass: {prior: log_uniform, range: [20 Mearth, 3 Mjup]}
    period: {range: [100 d, 2000 d]}
    eccentricity: {prior: beta, range: [0, 0.8]}
sampler: {ess: 400}
