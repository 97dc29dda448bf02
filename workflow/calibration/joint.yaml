# From three orbits of RVs to a trend, with five images.
name: RVs and images
simulation:
  data:
    spectrograph: {kind: rv, epochs: {start: 53500, end: 59000, count: 30, spacing: random}, noise: 5}
    imager: {kind: astrometry, epochs: {start: 56800, end: 59000, count: 5, spacing: random}, noise: 5}
instruments:
  default: {jitter: {range: [1, 10]}}
parallax: {measured: [50, 0.2]}
primary:
  mass: {prior: uniform, measured: [0.9, 0.05]}
companions:
  B:
    mass: {prior: log_uniform, range: [5 Mjup, 0.3]}
    period: {range: [5, 200]}
    eccentricity: {range: [0, 0.9]}
sampler: {ess: 400}
