"""What the readings mean: models, verdicts, episodes, labels, scores and jobs."""

import stations  # noqa: F401  (it installs the old import paths)
