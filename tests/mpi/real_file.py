"""Checks brdenoise-mpi against brdenoise on a real LAS 1.4 file, whole and cut into tiles.

Usage: real_file.py BRDENOISE BRDENOISE_MPI FILE.las RADIUS

The file is not part of the project, so this is run by hand; tests/cli/real_files.sh says where
ign_lidar_hd.las comes from. No two points may lie within rounding of the radius apart.
"""

import struct
import subprocess
import sys
import tempfile
from pathlib import Path

MPIRUN = Path(__file__).with_name("mpirun.sh")
RANKS = (1, 2, 3, 5)
RULES = ("majority", "weighted", "randomized", "conservative", "orthant")
CLASS_BYTE = 16
GRID = 3


def split(path):
    """The bytes before the records, and the records."""
    data = path.read_bytes()
    start, _, _, size = struct.unpack_from("<IIBH", data, 96)
    (count,) = struct.unpack_from("<Q", data, 247)
    return data[:start], [data[start + i * size : start + (i + 1) * size] for i in range(count)]


def write(path, head, records, shift=0, finer=1):
    """Moves the offsets by `shift` steps of the scales, and divides the scales by `finer`."""
    head = bytearray(head)
    struct.pack_into("<I", head, 107, 0)
    struct.pack_into("<QIQ", head, 235, 0, 0, len(records))
    scales = struct.unpack_from("<3d", head, 131)
    offsets = struct.unpack_from("<3d", head, 155)
    origin = struct.unpack_from("<3i", records[0]) if shift else (0, 0, 0)
    steps = [start + shift for start in origin]
    struct.pack_into("<3d", head, 131, *(scale / finer for scale in scales))
    struct.pack_into("<3d", head, 155, *(o + s * k for o, s, k in zip(offsets, scales, steps)))
    with path.open("wb") as file:
        file.write(head)
        for record in records:
            stored = struct.unpack_from("<3i", record)
            file.write(struct.pack("<3i", *((v - k) * finer for v, k in zip(stored, steps))))
            file.write(record[12:])


def cut(records):
    """GRID by GRID tiles."""
    places = [struct.unpack_from("<2i", record) for record in records]
    lows = [min(axis) for axis in zip(*places)]
    highs = [max(axis) + 1 for axis in zip(*places)]
    tiles = {}
    for record, place in zip(records, places):
        cell = tuple(GRID * (v - low) // (high - low) for v, low, high in zip(place, lows, highs))
        tiles.setdefault(cell, []).append(record)
    return [tiles[cell] for cell in sorted(tiles)]


def classes(path):
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return [record[CLASS_BYTE] for file in files for record in split(file)[1]]


def main(one, many, source, radius, scratch):
    head, records = split(source)
    tiles = cut(records)
    # The randomized rule draws by a point's index, so the tiles' reference has their order.
    joined = scratch / "joined.las"
    write(joined, head, [record for tile in tiles for record in tile])
    alike, rescaled = scratch / "tiles", scratch / "rescaled tiles"
    alike.mkdir()
    rescaled.mkdir()
    for number, tile in enumerate(tiles):
        write(alike / f"{number}.las", head, tile)
        write(rescaled / f"{number}.las", head, tile, 1 + number, 1 + number % 3)

    # Other scales move points by a rounding error, which only the majority rule is sure to ignore.
    cases = [(source, source, rule) for rule in RULES] + [(joined, alike, rule) for rule in RULES]
    failures = 0
    for whole, given, rule in cases + [(joined, rescaled, "majority")]:
        rounds = "100" if rule == "majority" else "2"
        options = ["--radius", radius, "--rule", rule, "--rounds", rounds, "--quiet", "-o"]
        subprocess.run([one, "denoise", whole, *options, scratch / "one.las"], check=True)
        expected = classes(scratch / "one.las")
        output = scratch / ("clean" if given.is_dir() else "clean.las")
        wrong = []
        for ranks in RANKS:
            subprocess.run([MPIRUN, "-n", str(ranks), many, "denoise", given, *options, output],
                           check=True)
            wrong.append(sum(a != b for a, b in zip(classes(output), expected, strict=True)))
        changed = sum(a != b for a, b in zip(classes(whole), expected))
        print(f"{given.name}, {rule}: {changed} changed; on {RANKS} ranks {wrong} differ")
        failures += any(wrong)
    return 1 if failures else 0


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(sys.argv[1], sys.argv[2], Path(sys.argv[3]), sys.argv[4], Path(folder)))
