"""What a design must meet to be ranked."""

from collections.abc import Mapping
from typing import Any

from berthwise.core.study import Study
from berthwise.core.timeline import Timeline


def breaches(study: Study, timeline: Timeline, figures: Mapping[str, Any]) -> dict[str, Any]:
    """Return, for each constraint in force, its complaint and which of the designs break it."""
    found = {}
    if study.cover_median_call:
        median_mw = timeline.median_call_mw
        complaint = f"less power than the median call's {median_mw:.3g} MW"
        found[complaint] = figures["power_mw"] < median_mw - 1e-9
    if study.max_containers is not None:
        complaint = f"more containers than the {study.max_containers:,} that fit"
        found[complaint] = figures["containers"] > study.max_containers
    return found
