# No images, so both senses of the inclination often fit.
name: RVs and Hipparcos-Gaia
simulation:
  data:
    spectrograph: {kind: rv, epochs: {start: 51500, end: 59000, count: 35, spacing: random}, noise: 4}
    catalogue: {kind: hgca, noise: 0.1}
instruments:
  default: {jitter: {range: [1, 10]}}
parallax: {measured: [50, 0.05]}
primary:
  mass: {prior: uniform, measured: [0.9, 0.05]}
companions:
  B:
    mass: {prior: log_uniform, range: [2 Mjup, 0.1]}
    period: {range: [7, 40]}
    eccentricity: {range: [0, 0.8]}
sampler: {ess: 400}
