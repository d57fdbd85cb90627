"""Keeps a command from adding to a study that was made with other settings, data or code."""

from typing import Any

from timberant.errors import InputError
from timberant.store.records import Invocation
from timberant.store.store import Store
from timberant.study.plan import StudyPlan


def check_commitments(plan: StudyPlan) -> None:
    """A command may repeat some of a study's values, or sweep over all of them and more."""
    if not Store.exists(plan.venue.folder):
        return
    held: dict[str, list[Any]] = {}
    for invocation in Store(plan.venue.folder).read(Invocation).values():
        for name, values in invocation.commitments.items():
            known = held.setdefault(name, [])
            known += [value for value in values if value not in known]
    changes = [
        _describe(name, held[name], values)
        for name, values in plan.commitments.items()
        if name in held and not (_within(values, held[name]) or _within(held[name], values))
    ]
    if changes:
        raise InputError(
            f"study {plan.venue.study} holds results that this command's must not be pooled with:\n"
            + "".join(f"  {change}\n" for change in changes)
            + "Nothing was changed. Start another study with study=NAME, or, to compare "
            "settings, sweep over the old and the new values with -m."
        )


def _within(some: list[Any], others: list[Any]) -> bool:
    return all(value in others for value in some)


def _describe(name: str, old: list[Any], new: list[Any]) -> str:
    if name.startswith("the "):  # a digest, which would tell the reader nothing
        return f"{name} has changed"
    return f"{name} was {', '.join(map(str, old))} and is now {', '.join(map(str, new))}"
