"""What wastes are made of, and the one balance that takes them from feed to gas and digestate.

A cubic metre is taken as a tonne. Every product is linear in the flows, so the solvers can use it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from optimisation.arrays import Floats
from simulation.adm1 import components as c
from simulation.adm1.conversion import complete_conversion

NM3_PER_KMOL = 22.414
METHANE_NM3_PER_KG_COD = NM3_PER_KMOL / c.COD_PER_KMOL_CH4
_CONVERSION = complete_conversion(retention_days=20.0)
"""From 15 to 40 days the methane differs from this by under 3%."""
_KG_CACO3_PER_KMOL = 50.0
_DISSOLVED_CO2_KMOL_M3 = 0.01
_COD_PER_BIOMASS = 1.42


@dataclass(frozen=True)
class Products:
    """From one m³ of each waste."""

    methane_nm3: Floats
    biogas_nm3: Floats
    cod_kg: Floats
    ammonia_kg: Floats
    """As nitrogen. Negative for a waste that takes more than it brings, to grow the microbes."""
    organic_nitrogen_kg: Floats
    solids_kg: Floats
    """These four are what the digestate holds."""


@dataclass(frozen=True)
class Makeup:
    """One entry for each waste, with no blanks. Masses are kg/m³."""

    cod: Floats
    nitrogen: Floats
    solids: Floats
    volatile_solids: Floats
    alkalinity: Floats
    """As CaCO₃."""
    degradable_share: Floats
    """Of the COD, and so of the volatile solids and of the organic nitrogen."""
    ammonia_share: Floats
    """Of the nitrogen."""
    fat_share: Floats
    """Of the degradable COD that is not protein. The rest is carbohydrate."""

    def thickened(self, factors: Floats) -> Self:
        masses = ("cod", "nitrogen", "solids", "volatile_solids")
        return replace(self, **{name: getattr(self, name) * factors for name in masses})

    @cached_property
    def inert_nitrogen(self) -> Floats:
        return self.nitrogen * (1 - self.ammonia_share) * (1 - self.degradable_share)

    @cached_property
    def feeds(self) -> Floats:
        """Each waste in ADM1's components, shape (wastes, LIQUID)."""
        degradable, per_protein = self.cod * self.degradable_share, c.NITROGEN[c.X_PR] * c.KG_PER_KMOL_N
        organic = self.nitrogen * (1 - self.ammonia_share) - self.inert_nitrogen
        protein = np.minimum(organic / per_protein, degradable)
        feeds = np.zeros((len(self.cod), c.LIQUID))
        feeds[:, c.X_PR], feeds[:, c.X_I] = protein, self.cod - degradable
        feeds[:, c.X_LI] = (degradable - protein) * self.fat_share
        feeds[:, c.X_CH] = (degradable - protein) * (1 - self.fat_share)
        # Nitrogen that the protein cannot hold is ammonia.
        feeds[:, c.S_IN] = (self.nitrogen - self.inert_nitrogen - protein * per_protein) / c.KG_PER_KMOL_N
        # The alkalinity is bicarbonate, and other ions make up the charge.
        feeds[:, c.S_IC] = self.alkalinity / _KG_CACO3_PER_KMOL
        charge = feeds[:, c.S_IC] - feeds[:, c.S_IN]
        feeds[:, c.S_CAT], feeds[:, c.S_AN] = np.maximum(charge, 0.0), np.maximum(-charge, 0.0)
        return feeds

    @cached_property
    def products(self) -> Products:
        # The feed's inert matter passes through, with its own nitrogen and not ADM1's fixed share.
        inert_cod = self.feeds[:, c.X_I]
        made = np.where(np.arange(c.LIQUID) == c.X_I, 0.0, self.feeds) @ _CONVERSION
        microbes = made[:, [*c.BIOMASS, c.X_I, c.S_I]]
        microbes_nitrogen = microbes @ c.NITROGEN[[*c.BIOMASS, c.X_I, c.S_I]] * c.KG_PER_KMOL_N
        methane_nm3 = made[:, c.S_CH4] * METHANE_NM3_PER_KG_COD
        bicarbonate = made[:, c.S_CAT] + made[:, c.S_IN] - made[:, c.S_AN]
        carbon_dioxide = np.maximum(made[:, c.S_IC] - bicarbonate - _DISSOLVED_CO2_KMOL_M3, 0.0)
        digested = self.volatile_solids * self.degradable_share - microbes.sum(axis=1) / _COD_PER_BIOMASS
        return Products(
            methane_nm3=methane_nm3,
            biogas_nm3=methane_nm3 + NM3_PER_KMOL * carbon_dioxide,
            cod_kg=inert_cod + microbes.sum(axis=1),
            ammonia_kg=made[:, c.S_IN] * c.KG_PER_KMOL_N,
            organic_nitrogen_kg=self.inert_nitrogen + microbes_nitrogen,
            solids_kg=self.solids - digested,
        )
