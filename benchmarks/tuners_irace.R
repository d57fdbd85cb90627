# irace at its defaults, for tuners_peers.py, which performs the runs: starting a process for each
# would cost irace more than the run. Arguments: budget, seed, then a line for each parameter.
arguments <- commandArgs(trailingOnly = TRUE)
parameters <- irace::readParameters(text = paste(arguments[-(1:2)], collapse = "\n"))
answers <- file("stdin", "r")

say <- function(word, seed, configuration) {
  cat("\n", word, seed, unlist(configuration[parameters$names]), "\n")
  flush(stdout())
}
runner <- function(experiment, scenario) {
  say("RUN", experiment$seed, experiment$configuration)
  list(cost = as.numeric(readLines(answers, 1)))
}
scenario <- irace::defaultScenario(list(
  targetRunner = runner, instances = "grid", logFile = "", quiet = TRUE,
  maxExperiments = as.integer(arguments[1]), seed = as.integer(arguments[2])
))
say("WINNER", 0, irace::irace(scenario, parameters)[1, ])
