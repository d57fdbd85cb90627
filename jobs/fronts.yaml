# Lin (2015), chapter 6: MOACO against MMOACO, stopped at 40, 50 and 60 points.
study: fronts-${scale}
replicates: 10

analysis:
  factors: [solver, solver.points]
  responses: [unary_epsilon, epsilon, hypervolume, cpu_seconds, log_cpu_seconds]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: grid01,grid02,grid03,grid04,grid05,grid06,grid07,grid08,grid09,grid10
      method: fixed
      solver: moaco,mmoaco
      solver.points: 40,50,60

scales:
  quick: {instance: "grid01,grid02", replicates: 5, reference.points: 4}
  tiny:
    {instance: grid01, replicates: 2, solver.points: "40,60", solver.iterations: 100,
     reference.points: 2}
