# No tuning: the solver as configured.
name: fixed
_target_: timberant.tuning.exhaustive.Fixed
runs: 1  # runs in each replicate
budget: null  # the most runs of one search; null is no limit
