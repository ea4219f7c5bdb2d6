"""What a report or a workbook is made of."""

from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from berthwise.app.figures.theme import Figure
from berthwise.app.tables import Table


class Chart(NamedTuple):
    title: str
    figure: Figure
    height_px: int = 260
    half: bool = False  # shares its row with the next


Block = Markup | Table | Chart


class Section(NamedTuple):
    title: str
    blocks: list[Block]


class CashFlow(NamedTuple):
    """Undiscounted euros by year (from 0) and part, and our own present value of them."""

    flows: pd.DataFrame
    discount_rate: float
    npv_eur: float


Sheets = dict[str, pd.DataFrame | CashFlow]
