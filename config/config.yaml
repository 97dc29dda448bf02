# Defaults for every target. A target's own `sampler` and `plots` overrule them, key by key.
sampler:
  method: auto
  ess: 4000
  seed: 1
plots:
  formats: [png, pdf]
