"""`timberant status`: how far a study has come, or every study."""

import argparse

from timberant.cli.study_argument import add_study_argument, open_study, studies_in


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="timberant status", description="Show how far a study has come, or every study."
    )
    add_study_argument(parser, optional=True)
    options = parser.parse_args(arguments)

    from timberant.store.store import Store
    from timberant.study.status import describe_status

    stores = [open_study(options)] if options.study else map(Store, studies_in(options.results))
    reports = ["\n".join(describe_status(store)) for store in stores]
    print("\n\n".join(reports) or f"There are no studies in {options.results}.")
    return 0
