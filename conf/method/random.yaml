# The control: random combinations, as many as the budget buys.
name: random
_target_: timberant.tuning.exhaustive.Random
budget: 1000  # the most runs of one search
runs: 10  # runs of each combination
