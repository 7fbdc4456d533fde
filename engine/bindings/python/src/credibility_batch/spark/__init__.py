"""Rates a book on a Spark cluster whose nodes share a folder. Importing this does not import pyspark."""

from ._rate import rate

__all__ = ["rate"]
