"""``make accuracy``: how often a faulty record gives a wrong headline value with no warning.

docs/quality.md has the method and the table. Every draw is seeded.
"""

import argparse
import os
import zlib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest import read_log
from tests.support import records
from tests.support.as_specimen import WAYS, run_as
from tests.support.faults import FAULTS

TOLERANCE = 0.02
OUTCOMES = ("right", "wrong, warned", "wrong in silence")
# These real files have faults of their own, which docs/quality.md lists.
NOT_SOUND = ("peer-359", "peer-371", "peer-374", "peer-378", "Tao_2016", "FD_SC1_")


def real_records(folder: Path) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    patterns = ("columns/peer-*.csv", "raw-logs/masonry/*.csv", "raw-logs/fasteners/*.csv")
    files = [(file, 0, 1) for pattern in patterns for file in sorted(folder.glob(pattern))]
    files += [(file, 1, 0) for file in folder.glob("cyclic/actuator-log.csv")]
    found = {}
    for file, x, y in files:
        if not file.name.startswith(NOT_SOUND):
            found[file.stem] = tuple(read_log(file)["reading"].values[[x, y]].astype(float))
    return found


def simulated_records() -> dict[str, tuple[np.ndarray, np.ndarray]]:
    shapes = {
        "cyclic": records.cyclic(),
        "coarse cyclic": records.cyclic(step=2.0),
        "pushed": records.pushed(),
        "held": records.held(),
    }
    return {
        f"simulated {name} {seed}": records.measured(*shape, seed)
        for name, shape in shapes.items()
        for seed in range(5)
    }


def headline(found) -> np.ndarray:
    """Both peaks, their displacements, both ultimate displacements, the energy and the cycles."""
    ways = ("positive", "negative")
    at, peaks = zip(*(found.point("peak_shear", way) for way in ways), strict=True)
    ultimates = [found.idealised("ultimate_displacement", direction=way) for way in ways]
    return np.array([*peaks, *at, *ultimates, found.energy, found.cycles.sizes["cycle"]])


def is_right(values: np.ndarray, sound: np.ndarray, x: np.ndarray, y: np.ndarray) -> bool:
    """A value near nought, as the energy of an elastic test is, is held against a tenth."""
    force, length = np.nanmax(np.abs(y)), np.nanmax(np.abs(x))
    least = 0.1 * np.array([force] * 2 + [length] * 4 + [force * length, 0])
    close = np.abs(values - sound) <= TOLERANCE * np.fmax(np.abs(sound), least)
    return bool((close | (np.isnan(values) & np.isnan(sound))).all())


def try_record(task: tuple[str, np.ndarray, np.ndarray, int, int]) -> tuple[list, list]:
    """The warnings of the untouched record, and the outcome of each fault in it."""
    name, x, y, draws, seed = task
    sound = {way: run_as(way, x, y) for way in WAYS}
    outcomes = []
    for kind, spoil in FAULTS.items():
        for draw in range(draws):
            random = np.random.default_rng([seed, draw, zlib.crc32(f"{name} {kind}".encode())])
            way = WAYS[random.integers(len(WAYS))]
            try:
                found = run_as(way, *spoil(x, y, random))
            except InputError:
                outcomes.append((kind, "wrong, warned", name, draw))
                continue
            right = is_right(headline(found), headline(sound[way]), x, y)
            # A warning that the untouched record has too tells nothing of this fault.
            warned = any(flag not in sound[way].warnings for flag in found.warnings)
            outcomes.append((kind, OUTCOMES[0 if right else 1 if warned else 2], name, draw))
    return [(name, way, sorted(sound[way].codes)) for way in WAYS], outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=2, help="of each fault in each record")
    parser.add_argument("--seed", type=int, default=4)
    parser.add_argument("--misses", action="store_true", help="list each silent miss")
    options = parser.parse_args()
    folder = Path(os.environ.get("CFTLAB_REFERENCE_DATA", "../shared/data"))
    chosen = real_records(folder)
    print(f"{len(chosen)} real records" if chosen else "No real records: these are simulated.")
    tasks = [
        (name, *pair, options.draws, options.seed)
        for name, pair in (chosen or simulated_records()).items()
    ]
    with ProcessPoolExecutor() as pool:
        tried = list(pool.map(try_record, tasks))
    alarms = [alarm for some, _ in tried for alarm in some]
    outcomes = [outcome for _, some in tried for outcome in some]
    counts = Counter((kind, outcome) for kind, outcome, *_ in outcomes)
    counts += Counter(("All", outcome) for _, outcome, *_ in outcomes)
    print(f"\n| Fault | {' | '.join(map(str.capitalize, OUTCOMES))} |\n|---|---|---|---|")
    for kind in (*sorted(FAULTS), "All"):
        print(f"| {kind} | {' | '.join(str(counts[kind, outcome]) for outcome in OUTCOMES)} |")
    print(f"\nWrong in silence: {counts['All', OUTCOMES[2]] / len(outcomes):.2%}")
    for way in WAYS:
        warned = [f"{name} ({', '.join(codes)})" for name, w, codes in alarms if codes and w == way]
        print(f"Untouched, as {way}: {len(warned)} of {len(tasks)} warn. {'; '.join(warned)}")
    for miss in outcomes if options.misses else ():
        if miss[1] == OUTCOMES[2]:
            print(miss)


if __name__ == "__main__":
    main()
