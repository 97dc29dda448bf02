# Two planets in the RVs of three instruments.
name: HD 164922
data:
  rv: {file: data/hd164922/rv.ecsv, exclude_rows: [307]}  # it repeats row 306
instruments:
  default: {jitter: {prior: uniform, range: [0, 10]}}
primary:
  mass: {prior: uniform, measured: [0.874, 0.012]}
companions:
  b:
    mass: {prior: log_uniform, range: [1 Mearth, 20 Mjup]}
    period: {range: [500 d, 5000 d]}
    eccentricity: {prior: beta, range: [0, 0.9]}
  c:
    mass: {prior: log_uniform, range: [1 Mearth, 20 Mjup]}
    period: {range: [20 d, 300 d]}
    eccentricity: {prior: beta, range: [0, 0.9]}
