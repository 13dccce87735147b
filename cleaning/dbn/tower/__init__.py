"""The station-wide model. docs/tower-model.md gives its equations."""

from cleaning.dbn.tower.groups import GroupedTowerModel
from cleaning.dbn.tower.model import TowerModel

__all__ = ["GroupedTowerModel", "TowerModel"]
