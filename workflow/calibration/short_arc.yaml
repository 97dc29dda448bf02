# Between a tenth and a thousandth of the orbit is seen.
name: Short arc
simulation:
  data:
    imager: {kind: astrometry, epochs: {start: 58000, end: 59100, count: 6, spacing: random}, noise: 3}
parallax: {measured: [50, 0.2]}
primary:
  mass: {prior: uniform, measured: [1.2, 0.1]}
companions:
  b:
    period: {range: [30, 3000]}
    eccentricity: {range: [0, 0.95]}
sampler: {ess: 400}
