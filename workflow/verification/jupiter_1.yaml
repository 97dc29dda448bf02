extends: jupiter_5
name: Jupiter analogue, 1 % errors
data:
  synthetic: {file: results/verification/data/jupiter_1.ecsv}
parallax: {measured: [50, 0.5]}
