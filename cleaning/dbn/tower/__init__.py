"""The station-wide model. docs/tower-model.md gives its equations."""

from cleaning.dbn.tower.model import TowerModel

__all__ = ["TowerModel"]
