"""The levels of treatment."""

LEVELS = ("secondary", "nitrifying", "nutrient removal")
"""Of treatment, the lowest first."""
