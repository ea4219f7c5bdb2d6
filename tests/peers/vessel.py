"""Load smoothing on the default plant with LTO, in plain Python."""


def smoothing(loads_kw, dt=3, power_kw=7200):
    """Return tonnes of fuel, generator hours and the final charge."""
    rating, energy, h = 7200, power_kw / 4.34, dt / 3600
    n = min(max(-int(-loads_kw[0] // (0.9 * rating)), 1), 3)
    count = last = total = fuel = hours = 0
    made, s, window = min(loads_kw[0], n * rating), 0.5, 120 // dt
    for t, load in enumerate(loads_kw):
        want = 1 if n < 3 and load > 0.9 * n * rating else 0
        if n > 1 and load < 0.6 * (n - 1) * rating:
            want = -1
        count, last = 0 if want == 0 else count + 1 if want == last else 1, want
        if count * dt > 60:
            n, count = n + want, 0
        cap, e = n * rating, 0.5 - s
        total += load - (loads_kw[t - window] if t >= window else 0)
        target = total / min(t + 1, window) + power_kw * (e - min(max(e, -0.1), 0.1))
        made = min(max(min(max(target, made - 0.005 * cap * dt), made + 0.005 * cap * dt), 0), cap)
        most_out = 0.98 * min(power_kw, (s - 0.2) * energy / h)
        most_in = min(4.34 * energy, (0.8 - s) * energy / h) / 0.950796
        battery = min(max(load - made, -most_in), most_out)
        made = min(max(load - battery, 0), cap)
        s -= (battery / 0.98 if battery > 0 else battery * 0.950796) * h / energy
        x = made / cap
        fuel += made * h * 174 * (0.455 * x * x - 0.710 * x + 1.280) / 1e6
        hours += n * h
    return fuel, hours, s
