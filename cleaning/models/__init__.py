from cleaning.models.alerts import Alert, Subscription, Webhook
from cleaning.models.corrections import Correction, CorrectionChange, CorrectionSet
from cleaning.models.jobs import Job
from cleaning.models.labels import Label, LabelChange, Review
from cleaning.models.network import Exclusion, Reference, Standing
from cleaning.models.results import Block, Checkpoint, Cleaner, DailySummary, Episode
from cleaning.models.trained import Scorecard, TrainedModel

__all__ = [
    "Alert",
    "Block",
    "Checkpoint",
    "Cleaner",
    "Correction",
    "CorrectionChange",
    "CorrectionSet",
    "DailySummary",
    "Episode",
    "Exclusion",
    "Job",
    "Label",
    "LabelChange",
    "Reference",
    "Review",
    "Scorecard",
    "Standing",
    "Subscription",
    "TrainedModel",
    "Webhook",
]
