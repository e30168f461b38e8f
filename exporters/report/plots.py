"""Plots as inline SVG."""

import io

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from ftexchange.fuzzy.base import TAIL_ALPHA
from ftexchange.results import Result


def membership_plot(result: Result) -> Markup:
    alphas = np.linspace(TAIL_ALPHA if result.number.has_tails else 0, result.number.height, 201)
    lower, upper = result.number.cuts(alphas)
    with matplotlib.rc_context({"svg.hashsalt": result.top, "svg.fonttype": "none"}):
        figure = Figure(figsize=(6.4, 3.2), layout="constrained")
        axes = figure.subplots()
        axes.fill_betweenx(alphas, lower, upper, color="#d5e3f0")
        axes.plot([*lower, *upper[::-1]], [*alphas, *alphas[::-1]], color="#1f4e79")
        axes.set(xlabel="Probability of the top event", ylabel="Membership", ylim=(0, 1.05))
        stream = io.StringIO()
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return Markup(stream.getvalue()[stream.getvalue().index("<svg") :])
