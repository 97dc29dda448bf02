# A brown dwarf with RVs through one periastron, and three images.
name: HD 4747
data:
  hires: {file: data/hd4747/rv.ecsv}
  nirc2: {file: data/hd4747/astrometry.ecsv}
instruments:
  hires: {jitter: {prior: log_uniform, range: [0.1, 100]}}  # m/s
parallax: {measured: [53.18, 0.12]}  # mas
primary:
  mass: {prior: uniform, measured: [0.84, 0.04]}  # solar masses
companions:
  B:
    mass: {prior: log_uniform, range: [1 Mjup, 1 Msun]}
    period: {range: [1 yr, 1000 yr]}
    eccentricity: {range: [0, 0.99]}
