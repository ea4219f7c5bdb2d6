"""Evaluate one design: dispatch, ledger, costs, result."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from berthwise.core import wording
from berthwise.core.arrays import Floats
from berthwise.core.catalogue import CAPEX_PARTS
from berthwise.core.clock import STEP_H
from berthwise.core.constraints import breaches
from berthwise.core.dispatch import strategies
from berthwise.core.economics import ledger, lifetime
from berthwise.core.figures import Columns, Figures, figure_columns, plain_values
from berthwise.core.study import Study
from berthwise.core.timeline import Timeline, timeline_of


@dataclass(frozen=True)
class Result(Figures):
    """A design's figures, with the study and the steps behind them."""

    study: Study = field(repr=False)
    _steps: Columns = field(repr=False, compare=False)

    @property
    def verdict(self) -> str:
        return wording.verdict(self.study, self)

    def steps(self) -> pd.DataFrame:
        """Return the dispatch by quarter hour. `stored_mwh` is at the end of each."""
        time_s = timeline_of(self.study).time_s
        index = pd.DatetimeIndex(time_s.astype("datetime64[s]"), tz="UTC", name="timestamp_utc")
        return pd.DataFrame(self._steps, index=index)

    def cash_flow(self) -> pd.DataFrame:
        """Return present values in euros by year and part, costs negative. They sum to the NPV."""
        terms = lifetime.terms_of(self.study)
        factors = lifetime.discount_factors(terms)
        costs_eur = lifetime.costs_by_year_eur(
            terms,
            factors,
            self._capex_eur_per_kwh(),
            self.energy_mwh * 1000,
            self.cycles_per_year,
            self.delivered_mwh,
        )
        flows = dict(zip(lifetime.COST_PARTS, 0.0 - costs_eur, strict=True))
        flows["Operating profit"] = np.pad(self.operating_profit_eur * factors[1:-1], 1)
        return pd.DataFrame(flows).rename_axis("year")

    def cost_breakdown(self) -> dict[str, float]:
        """Return the parts of `system_cost_eur`, as present values in euros."""
        capex_eur = (self._capex_eur_per_kwh() * self.energy_mwh * 1000).tolist()
        later = self.cash_flow().sum()
        return dict(zip(CAPEX_PARTS.values(), capex_eur, strict=True)) | {
            part: -float(later[part]) for part in lifetime.COST_PARTS[1:]
        }

    def _capex_eur_per_kwh(self) -> Floats:
        size = np.array([self.power_mw]), np.array([self.duration_h])
        parts: Floats = self.study.catalogue_row.capex_eur_per_kwh(*size)[0]
        return parts


def described(study: Study, timeline: Timeline, columns: Columns, index: int) -> dict[str, Any]:
    """Return the fields of one design's Figures."""
    values = plain_values(columns, index)
    notes = [*timeline.notes, *wording.design_notes(study, values)]
    broken = [text for text, breaks in breaches(study, timeline, values).items() if breaks]
    return values | {
        "technology": study.technology,
        "strategy": study.strategy,
        "broken_constraints": tuple(broken),
        "notes": tuple(note.text for note in notes),
        "cautions": tuple(note.text for note in notes if note.caution),
    }


def evaluate(study: Study) -> Result:
    """Run the study's battery through its year and its life.

    Examples
    --------
    >>> from berthwise.core import sample_study
    >>> round(evaluate(sample_study()).operating_profit_eur)
    118564
    """
    timeline = timeline_of(study)
    threshold = strategies.threshold_of(study, timeline)
    designs = strategies.Designs(*np.array([[study.power_mw], [study.duration_h], [threshold]]))
    (battery,) = designs.batteries(study)
    flows_mwh = strategies.flows_mwh(study, timeline, battery, threshold)
    totals = ledger.settle(timeline.price_eur_per_mwh, timeline.need_mwh, flows_mwh)
    columns = figure_columns(study, timeline, designs, ledger.Totals(*totals[:, None]))
    values = described(study, timeline, columns, 0)
    flows_mw = flows_mwh / STEP_H
    steps = {
        "price_eur_per_mwh": timeline.price_eur_per_mwh,
        "demand_mw": timeline.demand_mw,
        "charge_mw": np.maximum(flows_mw, 0.0),
        "discharge_mw": np.maximum(0.0 - flows_mw, 0.0),
        "grid_mw": timeline.demand_mw + flows_mw,
        "stored_mwh": ledger.stored_mwh(battery, flows_mwh),
        "unserved_mw": np.zeros(len(flows_mw)),
    }
    return Result(**values, study=study, _steps=steps)
