"""Hypothesis, or an error that says how to get it."""

try:
    import hypothesis
    from hypothesis import strategies as st
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "generating instances needs Hypothesis: pip install hypothesis", name=error.name
    ) from error

__all__ = ["hypothesis", "st"]
