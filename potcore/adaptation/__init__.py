"""Domain adaptation: transport labeled source points onto an unlabeled target, and train a classifier there."""

from potcore.adaptation.classifier import KERNEL_GAMMA, LEAST_SENT, Classifier
from potcore.adaptation.comparison import (
    APPROACHES,
    Adapted,
    Approach,
    Comparison,
    Score,
    Setup,
    adapt,
    compare,
    transport_problem,
)
from potcore.adaptation.labels import LabelTransfer, transfer_labels

__all__ = [
    "APPROACHES",
    "KERNEL_GAMMA",
    "LEAST_SENT",
    "Adapted",
    "Approach",
    "Classifier",
    "Comparison",
    "LabelTransfer",
    "Score",
    "Setup",
    "adapt",
    "compare",
    "transfer_labels",
    "transport_problem",
]
