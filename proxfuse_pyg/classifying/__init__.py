"""Telling the nodes' classes from a few examples, and comparing methods at that."""

from ._compare import compare_labels

__all__ = ["compare_labels"]
