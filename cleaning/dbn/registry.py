"""The models by name, imported on demand so that listing them does not load the compiler."""

from importlib import import_module

from cleaning.dbn.interface import Model

CLASSES = {"tower": "GroupedTowerModel", "paper": "PaperModel"}
MODEL_NAMES = tuple(CLASSES)
DEFAULT_MODEL = "tower"


def model_class(name: str) -> type[Model]:
    return getattr(import_module(f"cleaning.dbn.{name}"), CLASSES[name])
