"""Range and angles in the scanner's frame, with the conventions of E57 (ASTM E2807)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from uncertainty_cli.files.clouds.cloud import Floats


@dataclass(frozen=True)
class Polar:
    unit: str
    of: Callable[[Floats, Floats, Floats], Floats]


POLAR: Mapping[str, Polar] = {
    "range": Polar("m", lambda x, y, z: np.sqrt(x * x + y * y + z * z)),
    "zenith": Polar("rad", lambda x, y, z: np.arctan2(np.sqrt(x * x + y * y), z)),
    "elevation": Polar("rad", lambda x, y, z: np.arctan2(z, np.sqrt(x * x + y * y))),
    "azimuth": Polar("rad", lambda x, y, z: np.arctan2(y, x)),
}


def polar(name: str, local: Floats) -> Floats:
    """One of `POLAR` for points of shape (3, rows). A point at the scanner is no return: NaN."""
    with np.errstate(over="ignore"):
        values = POLAR[name].of(*local)
    values[~(local.any(axis=0) & np.isfinite(local).all(axis=0))] = np.nan
    return values
