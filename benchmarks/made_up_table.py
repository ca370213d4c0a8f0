"""A table of invented specimens, of about the same kinds and shares as the public ones."""

import csv
import math
from pathlib import Path

import numpy as np

_HEADER = "Programme,Specimen,H [mm],B [mm],D [mm],t [mm],fy [MPa],fc [MPa],L [mm],e [mm]"


def write_made_up_table(path: Path, count: int) -> Path:
    """Six in ten are concentric columns, two eccentric, one a beam and one a beam-column.

    They are not marked as simulated, since they would then count in no statistics.
    """
    uniform = np.random.default_rng(0).uniform
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*_HEADER.split(","), "Pexp [N]", "Mexp [N*mm]"])
        for number in range(count):
            size, fy, fc = uniform(100, 400), uniform(280, 520), uniform(25, 80)
            wall, is_round = size / uniform(20, 70), uniform() < 0.55
            fullness = math.pi / 4 if is_round else 1.0
            squash = fullness * (4 * size * wall * fy + 0.85 * fc * (size - 2 * wall) ** 2)
            bending = (1.2 if is_round else 1.7) * size**2 * wall * fy * uniform(0.9, 1.2)
            load, arm = squash * uniform(0.9, 1.25), uniform(0.1, 0.5) * size
            results = [
                *[(0, load, "")] * 6,
                *[(arm, load / (1 + 3.5 * arm / size), "")] * 2,
                ("", 0, bending),
                ("", squash * uniform(0.1, 0.5), bending),
            ][number % 10]
            sizes = ("", "", size) if is_round else (size, size, "")
            name = (f"Simulated {number // 25}", f"S{number}")
            writer.writerow([*name, *sizes, wall, fy, fc, size * uniform(3, 14), *results])
    return path
