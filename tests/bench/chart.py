"""Draws median lookup times as bars on a logarithmic axis, in SVG."""

import math
from xml.sax.saxutils import escape

LEFT, WIDTH, ROW = 230, 720, 20
TICKS = [0.1, 1, 10, 100, 1000]


def position(microseconds):
    share = math.log10(max(microseconds, TICKS[0]) / TICKS[0]) / (len(TICKS) - 1)
    return LEFT + share * (WIDTH - LEFT - 30)


def chart(groups):
    """`groups` maps a title to a dictionary from resolver to microseconds."""
    shapes, y = [], 8
    for title, medians in groups.items():
        y += ROW
        shapes.append(f'<text x="10" y="{y}" font-weight="bold">{escape(title)}</text>')
        for resolver, median in medians.items():
            y += ROW
            colour = "#0b6bcb" if resolver.startswith("hipresolve") else "#a7b0ba"
            shapes += [
                f'<text x="{LEFT - 8}" y="{y}" text-anchor="end">{escape(resolver)}</text>',
                f'<rect x="{LEFT}" y="{y - 12}" width="{position(median) - LEFT:.0f}" height="15" '
                f'fill="{colour}"/>',
                f'<text x="{position(median) + 5:.0f}" y="{y}">{median:.1f}</text>',
            ]
        y += ROW // 2
    axis = [
        f'<path d="M{position(tick):.0f} 34V{y}" stroke="#e3e6ea"/>'
        f'<text x="{position(tick):.0f}" '
        f'y="{y + 16}" text-anchor="middle">{tick:g} µs</text>'
        for tick in TICKS
    ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 28}" '
            f'width="{WIDTH}" font-family="sans-serif" font-size="13">',
            "<title>Median time of getaddrinfo</title>",
            '<rect width="100%" height="100%" fill="white"/>',
            *axis,
            *shapes,
            "</svg>\n",
        ]
    )
