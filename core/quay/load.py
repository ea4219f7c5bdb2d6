"""The demand at the quay's bus through one call and the empty time after it."""

from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats, run_edges
from berthwise.core.clock import HOUR_S
from berthwise.core.messages import Note, notes_about
from berthwise.core.quay.study import QuayStudy

# Overshoot, hoist, swing, lower and return: shares of the lift's time, and of the crane's rating.
_PHASES, _SHAPE = np.array([2, 68, 30, 50, 30]) / 180, np.array([1.5, 1.0, 0.2, -0.58, 0.2])
_LIFTS_START_H = 8


class Profile(NamedTuple):
    """Stretches of constant demand; the last is the empty quay. `peak_kw` has the allowance."""

    hours: Floats
    demand_kw: Floats
    peak_kw: float
    notes: tuple[Note, ...]

    @property
    def calls_per_year(self) -> float:
        return 8760 / float(self.hours.sum())


def profile_of(study: QuayStudy) -> Profile:
    if log := study.log:
        edges = run_edges(log.load_kw)
        hours, load_kw = np.diff(edges) * log.step_s / HOUR_S, log.load_kw[edges[:-1]]
        stay_h, allowance_kw = log.hours, 0.0
        notes = notes_about(log.name, log.notes)
        notes.append(Note(f"{log.name} counts as one whole call, in place of the sliders."))
        if log.step_s > 1.001:
            text = f"{log.name} has steps of {log.step_s:g} s: too coarse to show a crane's peaks."
            notes.append(Note(f"{text} Every size here is too small. Log at 1 s or finer.", True))
    else:
        lifts, stay_h = study.lifts * (study.crane_kw > 0), study.stay_days * 24
        rest_h = stay_h - (study.connection_delay_s + lifts * study.lift_s) / HOUR_S
        before_h = min(_LIFTS_START_H, rest_h / 2)
        hours = np.concatenate(
            [[before_h], np.tile(_PHASES * study.lift_s / HOUR_S, lifts), [rest_h - before_h]]
        )
        load_kw = study.hotel_kw + study.crane_kw * np.concatenate(
            [[0], np.tile(_SHAPE, lifts), [0]]
        )
        allowance_kw = study.hotel_kw * (15 if lifts else 18.5) / 450
        text = "The lift's shape and the efficiencies are assumptions, tuned on Haas (2024)."
        notes = [Note(text, caution=True)]
    if study.peak_allowance_kw is not None:
        allowance_kw = study.peak_allowance_kw
    return Profile(
        np.append(hours, max(stay_h / study.occupancy - hours.sum(), 0)),
        np.append(load_kw, 0) / study.cable_efficiency,
        (float(load_kw.max()) + allowance_kw) / study.cable_efficiency,
        tuple(notes),
    )
