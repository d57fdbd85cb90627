# A small real comparison of Exhaustive, ParamILS and MParamILS.
study: demo
space: small
replicates: 5

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      case: I,III
      method: exhaustive,paramils,mparamils
      levels: 2,4
      method.runs: 5
      method.iterations: 3
      solver.iterations: 2000
