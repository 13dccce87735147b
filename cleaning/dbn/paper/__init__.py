"""The single-sensor DBN of Dereszynski and Dietterich (2007). See docs/paper-model.md."""

from cleaning.dbn.paper.model import PaperModel

__all__ = ["PaperModel"]
