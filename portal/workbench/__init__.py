"""The pages where experts review, label, retrain and upload."""
