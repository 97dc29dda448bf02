# A short arc: seven images over 1.2 years of an orbit of centuries.
# Images alone measure only the total mass, so the companion's own is left at 0.
name: GJ 504
data:
  images: {file: data/gj504/astrometry.ecsv}
parallax: {measured: [56.95, 0.26]}
primary:
  mass: {prior: uniform, measured: [1.22, 0.08]}
companions:
  b:
    period: {range: [10 yr, 100000 yr]}
    eccentricity: {range: [0, 0.99]}
