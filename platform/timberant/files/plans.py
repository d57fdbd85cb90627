"""Writes a plan as tables."""

from pathlib import Path

from timberant.files.writing import write_table
from timberant.problem.instance import Instance
from timberant.problem.plan import Plan, route_nodes

_ROUTES = ("sale", "period", "step", "link", "from", "to")
_ROADS = ("link", "from", "to", "period", "fixed_cost")


def write_plan(instance: Instance, plan: Plan, folder: Path) -> None:
    """`routes.csv` has each sale's links in order, and `roads.csv` each link's first use.

    Sales and links are numbered from 1, in the order of their tables.
    """
    links, names, periods = instance.links, instance.nodes, instance.periods.names
    steps = []
    first_use: dict[int, int] = {}
    for sale, route in enumerate(plan.routes):
        period = instance.sales.period.item(sale)
        nodes = [names[node] for node in route_nodes(instance, instance.sales.node[sale], route)]
        for step, link in enumerate(route):
            steps.append((sale + 1, periods[period], step + 1, link + 1, *nodes[step : step + 2]))
            first_use[link] = min(period, first_use.get(link, period))
    roads = [
        (link + 1, names[links.tail[link]], names[links.head[link]], periods[period], cost)
        for link, period in sorted(first_use.items())
        for cost in [links.fixed_cost.item(link)]
    ]
    for name, header, rows in (("routes", _ROUTES, steps), ("roads", _ROADS, roads)):
        columns = {title: [row[place] for row in rows] for place, title in enumerate(header)}
        write_table(folder / f"{name}.csv", columns)
