"""`timberant run`: runs a study here, or resumes it."""

import signal
import sys

from timberant.study.compose import compose, hydra_parser


def main(arguments: list[str]) -> int:
    parser = hydra_parser("run")
    configs = compose(parser, parser.parse_intermixed_args(arguments))
    if not configs:
        return 0

    from timberant.study.conclude import conclude
    from timberant.study.plan import plan_study
    from timberant.study.run import run_study

    plan = plan_study(configs, arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        store = run_study(plan)
    except KeyboardInterrupt:
        print("What was done is stored; the same command carries on from there.", file=sys.stderr)
        raise
    summary, faults = conclude(plan, store)
    print(f"{summary}\n\nThe tables are in {store.study / 'tables'}")
    for fault in faults:
        print(f"timberant run: {fault}", file=sys.stderr)
    return 1 if faults else 0
