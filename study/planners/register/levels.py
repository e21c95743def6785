"""The levels of treatment."""

QUATERNARY = "quaternary"
"""Nutrient removal, and then a stage that removes micropollutants, as Directive 2024/3019 asks."""
LEVELS = ("secondary", "nitrifying", "nutrient removal", QUATERNARY)
"""Of treatment, the lowest first."""
