"""Time and methane, the same for every planner so that their yearly figures add up."""

DAYS_PER_YEAR = 365.0
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
HOURS_PER_YEAR = 24 * DAYS_PER_YEAR
SECONDS_PER_DAY = 86_400.0
METHANE_KWH_PER_NM3, METHANE_KG_PER_NM3 = 9.97, 0.716
DIGESTER_POWER = 0.6
"""A digester's price goes with its volume to this power, as in NREL's law."""
