"""Bitar (2024). R1 and T4 are with the berth's ageing, in test_business_case.py."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from berthwise.core import (
    InputError,
    Log,
    Study,
    VesselStudy,
    evaluate,
    evaluate_vessel,
    harbour_demand,
    sample_prices,
    screen_vessel,
)
from berthwise.core.vessel import control, evaluation
from berthwise.core.vessel.evaluation import Year
from tests.peers.vessel import smoothing

SQUARE = Log("square", 3, np.tile(np.repeat([4000, 9000], 200), 72))


def one_log(log, **inputs):
    """A vessel whose year is one log, so that a yearly figure over 365 is a day's."""
    alone = {"irregular_log": None, "harbour_log": None, "working_share": 1, "chemistry": "lto"}
    return VesselStudy(working_log=log, **alone | inputs)


@pytest.mark.parametrize(
    ("chemistry", "kwh", "eur", "cells"),
    [
        ("nmc", 2571.43, 1_285_714.3, [2640, 5104, 10_208, 20_416]),
        ("lfp", 10_285.71, 4_731_428.6, [3534, 7068, 14_136, 28_086]),
        ("lto", 1658.99, 1_161_290.3, [8092, 15_895, 31_501, 63_002]),
    ],
)
def test_r2_and_r3_size_and_cells(chemistry, kwh, eur, cells):
    for times, count in zip((0.25, 0.5, 1, 2), cells, strict=True):
        study = VesselStudy(chemistry=chemistry, battery_kw=7200 * times, cell_losses=True)
        assert (study.energy_kwh, evaluation.investment_eur(study)) == pytest.approx(
            (kwh * times, eur * times), abs=0.2
        )
        assert evaluation.pack_of(study).cells == count


@pytest.mark.parametrize(
    ("fuel_t", "upkeep_eur", "year", "tolerance"),
    [
        ((626.84, 355.1, 21.23), (34_623, 34_763, 14_026), (14_083, 1_170_967), 1e-4),
        ((612, 322.24, 21), (27_637, 20_469, 11_998), (13_404, 843_760), 1e-3),
        ((615.11, 326, 21), (28_609, 21_930, 12_071), (13_503, 878_964), 1e-3),
        ((621, 340, 21), (30_967, 28_562, 12_482), (13_779, 1_010_921), 1e-3),
    ],
)
def test_r4_the_thesis_year(fuel_t, upkeep_eur, year, tolerance):
    study = VesselStudy(working_share=12 / 26, irregular_share=11 / 26, harbour_share=3 / 26)
    weights = [mode.to_year for mode in study.modes]
    assert (np.dot(weights, fuel_t), np.dot(weights, upkeep_eur)) == pytest.approx(
        year, rel=tolerance
    )


@pytest.mark.parametrize(
    ("chemistry", "kw", "fuel_t", "upkeep_eur", "life", "saving_eur", "within_eur", "roi"),
    [
        ("lto", 14_400, 13_487.24, 844_075.28, 14.72, 754_980, 10, 3.79),
        ("lto", 7200, 13_564, 879_079, 10.37, 664_578, 400, 4.93),
        ("nmc", 14_400, 13_492.07, 872_539.87, 5.31, 723_051, 10, 0.49),
        ("lfp", 7200, 13_457.63, 844_133.83, 10.83, 776_162, 10, 0.78),
    ],
)
def test_r5_to_r8_returns(chemistry, kw, fuel_t, upkeep_eur, life, saving_eur, within_eur, roi):
    study = VesselStudy(chemistry=chemistry, battery_kw=kw)
    found_eur = evaluation.saving_eur(
        study, Year(14_083.96, 1_170_967, 0), Year(fuel_t, upkeep_eur, 0)
    )
    assert found_eur == pytest.approx(saving_eur, abs=within_eur)
    assert evaluation.roi_of(study, found_eur, life) == pytest.approx(roi, abs=0.01)


def test_r9_idle_in_harbour():
    study, cycles = VesselStudy(chemistry="lto", life_rule="idle"), 20_000 / 10.37
    assert evaluation.fade_of(study, cycles * 0.56 * 26 / 23, 0.5).years_until(
        0.3
    ) == pytest.approx(4.307, rel=0.01)
    assert evaluation.fade_of(study.changed(life_rule="cycling"), cycles, 0.5).years_until(
        0.3
    ) == pytest.approx(10.37)


def test_t1_to_t3_a_square_load():
    smooth, ranged = (
        evaluate_vessel(one_log(SQUARE, control=name)) for name in ("smoothing", "range")
    )
    fuel_t, upkeep_eur, unserved = smooth.start_stop
    found = fuel_t / 365, upkeep_eur / 40.4 / 365, unserved * 6500 * 24
    assert found == pytest.approx((27.284, 35.983, 2429.3), rel=1e-3)
    for result, expected in ((smooth, (27.681, 3.680, 0.3955)), (ranged, (27.774, 5.048, 0.6472))):
        found = result.hybrid.fuel_t / 365, result.full_cycles / 365, result.final_charge
        assert found == pytest.approx(expected, rel=1e-3)
        assert result.hybrid.unserved_share == pytest.approx(0, abs=1e-12)
    assert smooth.added_saving_eur == pytest.approx(
        (27.284 / (1 - 2429.3 / 156_000) - 27.681) * 365 * 717.4, abs=300
    )


def test_t5_and_t6_cells():
    study = VesselStudy(chemistry="lto", cell_losses=True)
    volts = [
        control.voltage(study.cells_of(name).voltage_fit, 0.5) for name in ("nmc", "lfp", "lto")
    ]
    assert volts == pytest.approx([3.7152, 3.3335, 2.2786], abs=0.001)
    outer_kw, inner_kw = control.through_cells(evaluation.pack_of(study), 0.5, 3600.0, 3 / 3600)
    assert (inner_kw * 1000 / 31_501 / volts[2], outer_kw / inner_kw) == pytest.approx(
        (51.43, 0.9752), rel=1e-3
    )


def test_t7_the_berths_demand():
    steady = Log("harbour", 3, np.full(28_800, 1468))
    fuel_t = evaluate_vessel(one_log(steady, working_today=1)).today.fuel_t / 365
    assert (3 * fuel_t, fuel_t * evaluation.CO2_PER_FUEL) == pytest.approx((21.23, 22.69), rel=1e-3)
    demand = harbour_demand(VesselStudy(harbour_log=steady, chemistry="lto"))
    load_mw = 1.468 + 0.6 * 1.65899 / 0.950796 / 72
    assert evaluate(Study(demand=demand, prices=sample_prices(2024))).demand_mwh == pytest.approx(
        54 * 72 * load_mw
    )


def test_the_kernel_equals_plain_python_on_the_sample():
    log = Log("part", 3, VesselStudy().irregular_log.load_kw[:28_800])
    result = evaluate_vessel(one_log(log))
    found = (
        result.hybrid.fuel_t / 365,
        result.hybrid.maintenance_eur / 40.4 / 365,
        result.final_charge,
    )
    assert found == pytest.approx(smoothing(log.load_kw.tolist()), rel=1e-6)


@settings(max_examples=150, phases=[Phase.generate])
@given(
    st.integers(0, 9999),
    st.sampled_from(["nmc", "lfp", "lto"]),
    st.sampled_from(["smoothing", "range"]),
    st.sampled_from([50, 1800, 14_400]),
    st.sampled_from([1, 3, 20]),
    st.booleans(),
)
def test_power_balances_and_the_charge_stays_in_its_window(
    seed, chemistry, name, kw, step_s, losses
):
    random = np.random.default_rng(seed)
    log = Log(
        "random",
        step_s,
        random.uniform(-3000, 23_000, 30).clip(0).repeat(random.integers(1, 150, 30)),
    )
    study = one_log(log, chemistry=chemistry, control=name, battery_kw=kw, cell_losses=losses)
    steps = evaluate_vessel(study).trace("working", 100)
    np.testing.assert_allclose(
        steps.generator_kw + steps.battery_kw + steps.unserved_kw, steps.load_kw, atol=1e-6
    )
    assert 0.2 - 1e-9 <= steps.charge.min() <= steps.charge.max() <= 0.8 + 1e-9
    assert (steps.generator_kw <= steps.generators * 7200).all() and steps.battery_kw.max() <= kw


def test_a_fuel_curve_of_ones_own():
    study = one_log(Log("half", 3, np.full(100, 10_800)), fuel_curve="25 = 220; 75% = 180")
    assert evaluate_vessel(study).today.fuel_t == pytest.approx(10_800 * 8760 * 200 / 1e6)


def test_the_sweep_names_the_filter_that_removed_each():
    found = screen_vessel(
        one_log(Log("part", 3, VesselStudy().irregular_log.load_kw[:9000]), most_unserved=1e-4)
    )
    assert found.control.value_counts().to_dict() == {"smoothing": 648, "range": 216}
    assert ((found.removed_by == "unserved load") == (found.unserved_share >= 1e-4)).all()
    passed = found[found.removed_by.isna()]
    assert len(passed) and passed.roi.is_monotonic_decreasing and passed.life_years.min() >= 10
    assert (passed.payback_years < passed.life_years).all() and "lto" not in set(passed.chemistry)


def test_bad_logs_name_their_cause():
    with pytest.raises(InputError, match=r"negative \(-5 kW\) after 6 s"):
        one_log(Log("log", 3, [1, 2, -5]))
    with pytest.raises(InputError, match="steps of 3600 s: too coarse"):
        one_log(Log("log", 3600, [1, 2]))
    notes = evaluation.vessel_notes(evaluate_vessel(one_log(Log("log", 60, [1, 2]), window_s=60)))
    assert any("too coarse" in note.text for note in notes if note.caution)
