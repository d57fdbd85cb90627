# Lin et al. (2017), Tables 6 and 7: ACOLS on a landscape of ten periods, in four cases.
study: landscape-${scale}
instance: landscape
replicates: 10

reference:
  time_limit: 300

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      case: I,II,III,IV
      method: fixed
      solver: acols
      solver.iterations: 10000

scales:
  reduced: {reference.time_limit: 30}
  quick: {replicates: 2, solver.iterations: 5000, reference.time_limit: 20}
  tiny: {case: I, replicates: 1, solver.iterations: 10, reference.time_limit: 1}
