name: scripted
_target_: tests.study.scripted.Scripted
alpha: 0.5
beta: 0.5
rho: 0.5
seconds: 0.0
raises_at: null
