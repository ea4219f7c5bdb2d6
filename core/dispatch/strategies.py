"""Run the strategy that a study names, for one design or for many."""

from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats
from berthwise.core.battery import Battery, battery_of
from berthwise.core.dispatch import threshold
from berthwise.core.economics.ledger import Totals
from berthwise.core.study import Study
from berthwise.core.timeline import Timeline


class Designs(NamedTuple):
    """Sizes and thresholds, one entry for each design; all else comes from the study."""

    power_mw: Floats
    duration_h: Floats
    threshold_eur_per_mwh: Floats

    def batteries(self, study: Study) -> list[Battery]:
        row = study.catalogue_row
        sizes = zip(self.power_mw.tolist(), self.duration_h.tolist(), strict=True)
        return [battery_of(row, mw, h, study.start_share) for mw, h in sizes]


def threshold_of(study: Study, timeline: Timeline) -> float:
    given = study.threshold_eur_per_mwh
    return timeline.mean_price_eur_per_mwh if given is None else given


def _functions(study: Study) -> tuple[bool, bool]:
    return study.function != "wholesale", study.function != "consumer"


def flows_mwh(study: Study, timeline: Timeline, battery: Battery, threshold_price: float) -> Floats:
    """Return the energy that the battery takes at its AC terminals in each step."""
    return threshold.flows_mwh(
        timeline.price_eur_per_mwh, timeline.need_mwh, battery, threshold_price, *_functions(study)
    )


def totals_of(study: Study, timeline: Timeline, designs: Designs) -> Totals:
    """Return each design's ledger without keeping its steps."""
    totals = threshold.sweep_totals(
        timeline.price_eur_per_mwh,
        timeline.need_mwh,
        np.array(designs.batteries(study)),
        designs.threshold_eur_per_mwh,
        *_functions(study),
    )
    return Totals(*totals.T)
