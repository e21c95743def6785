"""The one switch for a region in which sludge may not go to land. Two planners read it."""

from study.core.settings import Settings, flag


class SpreadingPolicy(Settings, prefix="biosolids."):
    spreading_banned = flag(
        "Spreading is banned",
        "All cake then goes to the outlet, and co-digestion pays for the disposal of its digestate.",
        False,
    )
