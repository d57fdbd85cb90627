# Lin et al. (2017), Tables 4 and 5: tuned ACOLS against the papers' MIP, with ours beside it.
study: acols-${scale}
replicates: 10
once: [mip-bigm, mip]

# Found by method=race on ten other generated grids; see docs/benchmarks/ants.md.
tuned:
  I: {alpha: 0.55, beta: 0.7, rho: 0.0, lambda: 0.9}
  II: {alpha: 0.65, beta: 0.6, rho: 0.0, lambda: 1.0}
  III: {alpha: 0.6, beta: 0.35, rho: 0.45, lambda: 0.5}
  IV: {alpha: 0.65, beta: 0.8, rho: 0.0, lambda: 0.0}

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: grid01,grid02,grid03,grid04,grid05,grid06,grid07,grid08,grid09,grid10
      case: I,II,III,IV
      method: fixed
      solver: acols,mip-bigm,mip
      solver.alpha: "'${tuned.${case}.alpha}'"
      solver.beta: "'${tuned.${case}.beta}'"
      solver.rho: "'${tuned.${case}.rho}'"
      solver.lambda: "'${tuned.${case}.lambda}'"
      solver.iterations: 10000
      solver.time_limit: 864000

scales:
  reduced: {solver: "acols,mip-bigm", solver.time_limit: 10}
  quick: {instance: "grid01,grid02", replicates: 3, solver.time_limit: 10}
  tiny: {instance: grid01, case: I, replicates: 2, solver.iterations: 100, solver.time_limit: 1}
