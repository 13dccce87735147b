"""The faults that compete in the quick chain. A new kind takes a module here, and a line in KINDS."""

from cleaning.dbn.tower.faults.drift import Drift
from cleaning.dbn.tower.faults.kind import Kind
from cleaning.dbn.tower.faults.layering import COLD_POOL, Layering
from cleaning.dbn.tower.faults.noise import Noise
from cleaning.dbn.tower.faults.offset import BRIEF_OFFSET, BURST, Offset
from cleaning.dbn.tower.faults.sun import Sun
from cleaning.dbn.tower.faults.swap import Swap
from cleaning.dbn.tower.faults.unknown import Unknown

# A saved state is stored under its kind's name here.
KINDS: dict[str, Kind] = {
    "offset": Offset(),
    "brief offset": BRIEF_OFFSET,
    "burst": BURST,
    "rising drift": Drift(sign=1),
    "falling drift": Drift(sign=-1),
    "sun": Sun(),
    "noise": Noise(),
    "unknown": Unknown(),
    "swap": Swap(),
    "layering": Layering(),
    "cold pool": COLD_POOL,
}
