# From signals lost in the noise to kilometres a second, and from days to three times the baseline.
name: RVs alone
simulation:
  data:
    spectrograph: {kind: rv, epochs: {start: 57000, end: 59200, count: 40, spacing: random}, noise: 3}
instruments:
  default: {jitter: {range: [0.5, 10]}}
primary:
  mass: {prior: uniform, measured: [1.0, 0.05]}
companions:
  b:
    mass: {prior: log_uniform, range: [3 Mearth, 20 Mjup]}
    period: {range: [2 d, 18 yr]}
    eccentricity: {prior: beta, range: [0, 0.9]}
sampler: {ess: 400}
