"""The threshold rule in plain Python, written straight from its description."""

EPSILON = 1e-9


def rule_year(prices, needs_mwh, step_mwh, floor, top, eta, threshold, serves=True, sells=True):
    """Return the operating profit and the cycles."""
    stored, paid, sale = max(0.5 * top, floor), threshold, 0
    profit = moved = 0.0
    for price, need in zip(prices, needs_mwh, strict=True):
        before = stored
        if need > EPSILON:
            sale = 0
            fits = need <= step_mwh + EPSILON and stored - need / eta >= floor - EPSILON
            if serves and fits and paid < price - EPSILON:
                stored -= need / eta
                profit += price * need
        elif not sale and stored < top - EPSILON and price < threshold - EPSILON:
            bought = min(step_mwh, (top - stored) / eta)
            paid += (price - paid) * bought * eta / (stored + bought * eta)
            stored += bought * eta
            profit -= price * bought
        elif sale or (sells and stored > floor + EPSILON and price > paid + EPSILON):
            sold = min(step_mwh, (stored - floor) * eta)
            stored -= sold / eta
            profit += price * sold
            sale = (sale or 4) - 1 if stored > floor + EPSILON else 0
        moved += abs(stored - before)
    return profit, moved / (2 * (top - floor))
