# Lin et al. (2017): the exhaustive search for ACOLS's four parameters, in each case.
study: acols-tuning-${scale}
instance: grid01
space: acols

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      case: I,II,III,IV
      method: exhaustive
      method.runs: 10
      solver: acols
      solver.iterations: 10000

scales:
  reduced: {method.budget: 5000, solver.iterations: 500}
  quick: {method.runs: 2, method.budget: 1000, solver.iterations: 1000}
  tiny: {case: I, method.runs: 1, method.budget: 20, solver.iterations: 50}
