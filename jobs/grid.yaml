# Lin (2015), chapter 3: Exhaustive on case III. 4,000 combinations, 10 runs of each.
study: grid-${scale}
instance: grid01
case: III
space: grid4000

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: exhaustive
      method.runs: 10
      solver.iterations: 10000

scales:
  quick: {method.runs: 2, solver.iterations: 2000}
  tiny: {space: small, method.runs: 1, solver.iterations: 500}
