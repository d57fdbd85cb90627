# Lin et al. (2017), Tables 4 and 5: tuned ACOLS against the papers' MIP, with ours beside it.
study: acols-${scale}
replicates: 10
once: [mip-bigm, mip]

tuned:
  I: {alpha: 0.5, beta: 0.4, rho: 0.55, lambda: 1.0}
  II: {alpha: 0.5, beta: 0.9, rho: 0.6, lambda: 0.7}
  III: {alpha: 0.5, beta: 0.7, rho: 0.65, lambda: 0.7}
  IV: {alpha: 0.45, beta: 1.0, rho: 0.15, lambda: 0.0}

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
  quick: {instance: "grid01,grid02", replicates: 3, solver.time_limit: 10}
  tiny: {instance: grid01, case: I, replicates: 2, solver.iterations: 100, solver.time_limit: 1}
