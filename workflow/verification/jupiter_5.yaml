# The Jupiter analogue of Mede & Brandt (2017), with the priors that their text states.
name: Jupiter analogue, 5 % errors
data:
  synthetic: {file: results/verification/data/jupiter_5.ecsv}
instruments:
  default: {jitter: 0}
parallax: {prior: uniform_volume, measured: [50, 2.5], range: [20, 80]}
primary:
  mass: {prior: pdmf, range: [0.1, 5]}
companions:
  b:
    mass: {prior: cmf, range: [0.01 Mjup, 10 Mjup]}
    period: {prior: log_uniform, range: [1, 50]}
    eccentricity: {prior: uniform, range: [0, 0.98]}
sampler: {method: auto, ess: 20000, seed: 1, prior_only: false}
