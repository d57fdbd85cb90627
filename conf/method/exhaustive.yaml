# Every combination of the space.
name: exhaustive
_target_: timberant.tuning.exhaustive.Exhaustive
runs: 10  # runs of each combination
budget: null  # the most runs of one search; null is no limit
