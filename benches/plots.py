"""Latency against load, and completed against offered calls, as SVG."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 560, 300, 64, 500, 36, 252
COLOURS = ("#2563c9", "#c2571a")


def chart(titles: tuple[str, str], xs: Sequence[float], lines: dict[str, list[float]], ticks: list[float], scale: Callable[[float], float]) -> str:
    def place(x: float, y: float) -> tuple[float, float]:
        share = (scale(y) - scale(ticks[0])) / (scale(ticks[-1]) - scale(ticks[0]))
        return round(LEFT + (RIGHT - LEFT) * x / xs[-1], 1), round(BOTTOM - (BOTTOM - TOP) * share, 1)

    def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>', text(8, 20, titles[0], "start"), text(WIDTH / 2, HEIGHT - 10, titles[1])]
    for tick in ticks:
        y = place(0, tick)[1]
        parts += [f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>', text(LEFT - 6, y + 4, f"{tick:,g}", "end")]
    parts += [text(place(x, ticks[0])[0], BOTTOM + 18, f"{x:g}") for x in xs]
    for (name, ys), colour in zip(lines.items(), COLOURS):
        points = [place(x, y) for x, y in zip(xs, ys)]
        parts.append(f'<polyline points="{" ".join(f"{x},{y}" for x, y in points)}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in points]
        parts.append(text(RIGHT + 8, points[-1][1] + 4, name, "start", colour))
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13">'
    return "\n".join([head, *parts, "</svg>\n"])


def write(directory: Path, rows: dict[str, dict[str, float]], loads: Sequence[float], offers: Sequence[float]) -> None:
    lines = {key: [rows[f"IAM to ANM at {load:.0%} load, {key} µs"]["median"] for load in loads] for key in ("p50", "p99")}
    decades = range(math.floor(math.log10(min(lines["p50"]))), math.ceil(math.log10(max(lines["p99"]))) + 1)
    titles = ("IAM to ANM, µs", "offered calls, as a share of the top rate")
    (directory / "latency.svg").write_text(chart(titles, loads, lines, [10.0**decade for decade in decades], math.log10))
    completed = [rows[f"% of the top rate completed, offered {offer:g} times"]["median"] for offer in offers]
    titles = ("Completed calls, % of the top rate", "offered calls, times the top rate")
    (directory / "overload.svg").write_text(chart(titles, offers, {"": completed}, list(range(0, 121, 20)), float))
