"""The quay page."""

from berthwise.app.pages.study_page import StudyPage, register

PAGE = register(
    StudyPage(
        "quay",
        sliders={"hotel_kw": (50, 1500, 10), "crane_kw": (0, 800, 10), "lifts": (0, 150, 1)},
        in_view=("stay_days", "ageing_rule"),
        files={"log": "", "solar": "solar"},
        folds={
            "load": "The call",
            "equipment": "Equipment",
            "prices": "Prices",
            "running": "Energy and grid fees",
            "finance": "Finance and ageing",
            "solar": "Solar",
        },
        job=(
            "All eight configurations",
            "Grid only, a high-energy store, a high-power store or both; each with and without "
            "solar.",
            "Size the hybrids",
            "pairs",
        ),
    )
)
