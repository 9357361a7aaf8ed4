"""Time `uncertainty batch`, LAS to LAS, on simulated scans of a hall.

    python benchmarks/point_cloud.py [POINTS ...] [--folder FOLDER]

Each size is also copied in chunks by laspy alone. Both run as processes of their own, and the
times include starting Python. Ten million points need 2.9 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import laspy
import numpy as np

BUDGET = Path(__file__).resolve().parents[1] / "budgets" / "scanner-point.yaml"
CHUNK = 100_000
WALLS = np.array([[30.0], [18.0], [6.0]])  # metres from the scanner
COPY = f"""
import sys, laspy
with laspy.open(sys.argv[1]) as old, laspy.open(sys.argv[2], "w", header=old.header) as new:
    for points in old.chunk_iterator({CHUNK}):
        new.write_points(points)
"""


def simulate(path: Path, count: int) -> None:
    """Rays in all directions from the origin, each to the first wall that it meets."""
    rng = np.random.default_rng(0)
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = np.full(3, 1e-4), np.zeros(3)
    with laspy.open(path, "w", header=header) as writer:
        for start in range(0, count, CHUNK):
            rays = rng.normal(size=(3, min(CHUNK, count - start)))
            points = laspy.ScaleAwarePointRecord.zeros(rays.shape[1], header=header)
            points.x, points.y, points.z = rays / np.abs(rays / WALLS).max(axis=0)
            points.intensity = rng.integers(0, 2**16, rays.shape[1])
            writer.write_points(points)


def measure(*arguments: object) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak megabytes of Python. The last two are NaN on Windows."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    cpu = peak = np.nan
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        cpu = usage.ru_utime + usage.ru_stime
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    if process.wait():
        sys.exit("the run failed")
    return time.perf_counter() - started, cpu, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("points", nargs="*", type=float, default=[1e6, 1e7])
    parser.add_argument("--folder", help="where the temporary files go")
    options = parser.parse_args()
    print("    points  seconds  CPU s  points/s  peak MB  output MB  copy s  ratio")
    for count in map(int, options.points):
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            scan, copy, output = (Path(folder, f"{name}.las") for name in ("in", "copy", "out"))
            simulate(scan, count)
            plain, _, _ = measure("-c", COPY, scan, copy)
            batch = ("batch", BUDGET, scan, "-o", output, "--scanner", "0,0,0")
            seconds, cpu, peak = measure("-m", "uncertainty_cli", *batch)
            size = output.stat().st_size / 1e6
        print(
            f"{count:10,} {seconds:8.1f} {cpu:6.1f} {count / seconds:9,.0f} {peak:8.0f}"
            f" {size:10,.0f} {plain:7.2f} {seconds / plain:6.1f}"
        )


if __name__ == "__main__":
    main()
