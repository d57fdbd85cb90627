"""Writes random cities to train on and to test on, and a coarser copy of the training ones."""

import random
from pathlib import Path


def write(folder: str, number: int, cities: list[str]) -> None:
    Path(folder).mkdir(exist_ok=True)
    Path(folder, f"cities{number}.txt").write_text("".join(cities))


for number in range(10):
    chance = random.Random(number)
    cities = [f"{chance.random():.4f} {chance.random():.4f}\n" for _ in range(80)]
    if number < 5:
        write("train", number, cities)
        write("coarse", number, cities[::2])
    else:
        write("test", number, cities)
