extends: jupiter_5
name: Jupiter analogue, 10 % errors
data:
  synthetic: {file: results/verification/data/jupiter_10.ecsv}
parallax: {measured: [50, 5]}
