# Lin (2015), Figure 3.3 and Table 3.3: the size of each level, and the time of a random search on it.
study: levels-${scale}
instance: grid01
case: I
levels: 6

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: each-level
      method.runs: 100
      solver.iterations: 10000
      solver.alpha: 0
      solver.beta: 0
      solver.rho: 1

scales:
  quick: {method.runs: 20}
  tiny: {method.runs: 2, solver.iterations: 100}
