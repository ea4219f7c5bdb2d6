"""Haas (2024). The fitted cost line and the thesis's 50 lifts a month are passed in."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from berthwise.core import (
    InputError,
    Log,
    QuayStudy,
    evaluate_quay,
    load_study,
    quay_hybrids,
    save_study,
    solar_payback,
)
from berthwise.core.quay import costs, evaluation, programme, search
from berthwise.core.quay.load import profile_of
from berthwise.core.quay.study import STORES

ADDERS = {
    "grid": 0,
    "lfp": 61,
    "nmc": 39,
    "sodium": 38,
    "lto": 33,
    "supercapacitor": 57,
    "flywheel": 26,
}


def fitted(store, **inputs):
    line = {"converter_eur_per_kw": 1412.1, "converter_fixed_eur": -40_623}
    added = {"inverter_eur_per_kw": 580 + ADDERS[store], "flywheel_eur_per_kw": 120 + ADDERS[store]}
    return evaluate_quay(QuayStudy(**line, **added, **inputs)).designs.loc[store]


@pytest.mark.parametrize(
    ("store", "inputs", "converter_kw", "power_kw", "investment_eur"),
    [
        ("grid", {}, 847.6, 0, 1_156_337),
        ("lto", {}, 549.3, 283.40, 979_093),
        ("supercapacitor", {}, 568.5, 265.2, 1_020_443),
        ("flywheel", {}, 566.1, 300, 934_586),
        ("lfp", {}, 496.1, 334.05, 932_490),
        ("nmc", {}, 497.9, 332.33, 938_620),
        ("sodium", {}, 498.4, 331.78, 990_973),
        ("lto", {"lifts": 100}, 562.5, 270.92, 986_898),
        ("flywheel", {"lifts": 100}, 567.2, 300, 936_062),
        ("lto", {"crane_kw": 20}, 502.6, 43.68, 706_695),
        ("flywheel", {"crane_kw": 60}, 615.0, 0, 827_760),
        ("flywheel", {"crane_kw": 80}, 523.5, 150, 852_453),
        ("lto", {"crane_kw": 100}, 523.4, 150.28, 827_795),
        ("grid", {"crane_kw": 0}, 519.1, 0, 692_417),
        ("lfp", {"crane_kw": 0}, 498.4, 19.71, 679_258),
    ],
)
def test_a_to_d_sizes(store, inputs, converter_kw, power_kw, investment_eur):
    found = fitted(store, **inputs)
    assert (found.converter_kw, found.investment_eur) == pytest.approx(
        (converter_kw, investment_eur), rel=1e-3
    )
    module_kw = QuayStudy().store(store).module_kw if power_kw else 0
    assert found.power_kw == pytest.approx(power_kw, abs=module_kw + 0.01)


def test_listed_prices():
    investment_eur = evaluate_quay(QuayStudy()).designs.investment_eur[["grid", "lto", "flywheel"]]
    assert investment_eur.tolist() == pytest.approx([877_915, 803_601, 754_330], rel=1e-3)


def test_e_energy():
    def call_eur(**inputs):
        return evaluate_quay(QuayStudy(**inputs)).designs.energy_eur_per_call["grid"]

    by_stay = [call_eur(crane_kw=0, stay_days=days) for days in (1, 2, 3, 4)]
    assert by_stay == pytest.approx([3028, 6078, 9127, 12_177], abs=1)
    assert [call_eur(lifts=n) for n in (30, 50, 100)] == pytest.approx(
        [12_203, 12_218, 12_262], abs=2
    )


def test_f_and_g_solar():
    study, sizes = QuayStudy(vat=0), (300, 500, 700, 1000)
    days = evaluation.solar_year(study, []).reshape(366, 96)
    summer, winter = (
        [evaluation.solar_saving_eur(study, days[d], s) for s in sizes] for d in (180, 40)
    )
    assert summer == pytest.approx([372.04, 620.01, 794.25, 911.51], rel=0.011)
    assert winter == pytest.approx([48.01, 80.02, 112.03, 160.05], rel=0.001)
    years = solar_payback(study, array_kwp=sizes, occupancy=[0.5, 0.1])
    assert years[:2].to_numpy().ravel().tolist() == pytest.approx(
        [12.45, 62.26, 12.45, 62.27], abs=0.1
    )
    # The thesis's larger arrays rest on its own savings, which ours meet within 1.1 %.
    assert years[2:].to_numpy().ravel().tolist() == pytest.approx(
        [13.52, 67.62, 16.53, 82.65], rel=0.011
    )


@pytest.mark.parametrize(
    ("store", "power_kw", "investment_eur", "lifetime_eur"),
    [
        ("lfp", 337.9, 935_155, 1_053_420),
        ("sodium", 335.2, 994_668, 1_118_692),
        ("supercapacitor", 265.2, 1_019_337, 1_108_709),
        ("lto", 285.0, 977_129, 977_129),
        ("flywheel", 300, 931_204, 953_704),
        ("nmc", 336.1, 941_440, 1_511_466),
    ],
)
def test_h_fifteen_years(store, power_kw, investment_eur, lifetime_eur):
    study = QuayStudy(discount_rate=0)
    later_eur = costs.later_eur(study, study.store(store), power_kw, 12 * 50)
    assert investment_eur + later_eur == pytest.approx(lifetime_eur, abs=1)


def test_the_ageing_rule_changes_the_ranking():
    lfp, flywheel = (
        fitted(name, discount_rate=0, lifts_per_month=50) for name in ("lfp", "flywheel")
    )
    assert lfp.lifetime_by_throughput_eur < flywheel.lifetime_by_lift_eur < lfp.lifetime_by_lift_eur


def test_margin_fees_and_the_grid_limit():
    grid = evaluate_quay(QuayStudy(converter_margin=0.1, discount_rate=0)).designs.loc["grid"]
    drawn_kw = 765 / 0.95**2
    assert grid.converter_kw == pytest.approx(1.1 * drawn_kw)
    assert grid.grid_fees_eur == pytest.approx(26_928.5 + 180 * (131.58 + 4.7694 * drawn_kw))
    assert (
        "Without storage, the grid limit is too low"
        in evaluate_quay(QuayStudy(grid_limit_kw=600)).verdict
    )
    assert evaluate_quay(QuayStudy(grid_limit_kw=100)).best is None
    with pytest.raises(InputError, match="lifts take longer"):
        QuayStudy(stay_days=0.1, lifts=100)


studies = st.builds(
    QuayStudy,
    hotel_kw=st.integers(30, 900),
    crane_kw=st.integers(0, 500),
    lifts=st.integers(0, 25),
    stay_days=st.sampled_from([0.2, 1, 4]),
    occupancy=st.sampled_from([0.2, 0.5, 1]),
    usable_share=st.sampled_from([0.6, 1]),
    converter_margin=st.sampled_from([0, 0.2]),
    grid_limit_kw=st.sampled_from([1700, 900]),
)


@settings(max_examples=80, phases=[Phase.generate])
@given(studies, st.sampled_from(list(STORES)))
def test_the_search_agrees_with_the_programme(study, name):
    profile, store = profile_of(study), study.store(name)
    solved = programme.solve(study, profile, [store])
    found = search.cheapest(study, profile, store)
    if solved is None or solved.sizes[0].power_kw > 60 * profile.peak_kw:
        assert found is None
        return
    ours, theirs = (
        costs.design_costs(study, profile, size.drawn_kw, [costs.Use(store, size, 0)], 0)[
            "investment_eur"
        ]
        for size in (found, solved.sizes[0])
    )
    assert ours == pytest.approx(theirs, rel=1e-4)
    trace = evaluate_quay(study).trace(name)
    assert trace.stored_kwh.min() > -1e-6 and trace.storage_kw.abs().max() <= found.power_kw + 1e-6


@settings(max_examples=4, phases=[Phase.generate])
@given(studies)
def test_a_hybrid_never_costs_more_than_the_better_store(study):
    profile, singles = profile_of(study), evaluate_quay(study).designs.investment_eur
    for row in quay_hybrids(study).dropna().itertuples():
        pair = [study.store(row.energy_store), study.store(row.power_store)]
        solved = programme.solve(study, profile, pair)
        uses = list(map(costs.Use, pair, *solved))
        joint_eur = costs.design_costs(study, profile, solved.sizes[0].drawn_kw, uses, 0)[
            "investment_eur"
        ]
        assert (
            max(row.investment_eur, joint_eur / 1.0001)
            <= singles[[s.name for s in pair]].min() + 1e-6
        )


def test_a_hybrid_wins_on_a_spike_above_a_long_hoist():
    """A flywheel is cheap for 1,000 kW over two seconds, and a battery for 200 kW over an hour."""
    load_kw = np.array([100.0] * 36_000 + [1300] * 2 + [300] * 3600 + [100] * 36_000)
    study = QuayStudy(log=Log("spike", 1, load_kw))
    found = quay_hybrids(study)
    best = found.loc[found.investment_eur.idxmin()]
    assert (best.wins, best.energy_store, best.power_store) == (True, "lfp", "flywheel")
    assert len(evaluation.configurations(study, found).dropna()) == 8


def test_a_log_gives_the_same_sizes_and_is_saved(tmp_path):
    made = QuayStudy(stay_days=1, connection_delay_s=0, peak_allowance_kw=0)
    profile = profile_of(made)
    load_kw = np.repeat(
        profile.demand_kw[:-1] * 0.95, np.rint(profile.hours[:-1] * 3600).astype(int)
    )
    logged = QuayStudy(log=Log("log", 1, load_kw))
    np.testing.assert_allclose(
        evaluate_quay(logged).designs, evaluate_quay(made).designs, rtol=1e-6
    )
    save_study(logged, tmp_path / "quay.json")
    assert load_study(tmp_path / "quay.json").study == logged
    coarse = evaluate_quay(QuayStudy(log=Log("log", 60, load_kw.reshape(-1, 60).mean(axis=1))))
    assert any("too coarse" in text for text in coarse.cautions)
