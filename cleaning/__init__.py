"""What the readings mean: models, verdicts, episodes, labels, scores and jobs."""
