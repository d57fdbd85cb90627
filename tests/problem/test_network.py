import random

import pytest

from tests.problem.brute_force import make_instance, simple_routes
from timberant.problem import network


@pytest.mark.parametrize("threshold", [0, 10**9], ids=["components", "plain"])
def test_stranded_sales_are_those_without_a_route(threshold, monkeypatch):
    monkeypatch.setattr(network, "_WORTH_IMPORTING_SCIPY", threshold)
    rng = random.Random(1)
    for _ in range(40):
        ends = [(6, 7), *(rng.sample(range(8), 2) for _ in range(8))]
        links = [(*pair, 1, 1, 1, rng.random() < 0.6) for pair in ends]
        sales = [(rng.randrange(8), rng.randrange(8), 1, 0) for _ in range(6)]
        instance = make_instance(links, sales)
        expected = [n for n, sale in enumerate(sales) if not simple_routes(instance, *sale[:2])]
        assert network.stranded_sales(instance) == expected
