"""Chooses the pool that a study runs on."""

import contextlib

from timberant.engine.cpus import granted_cpus
from timberant.engine.pool import InlinePool, Pool
from timberant.engine.ray_session import attached_pool, local_pool
from timberant.study.config import Venue


def open_pool(venue: Venue) -> contextlib.AbstractContextManager[Pool]:
    if venue.engine == "inline":
        return contextlib.nullcontext(InlinePool())
    if venue.ray_address:
        return attached_pool(venue.ray_address, venue.workers)
    return local_pool(venue.workers or granted_cpus())
