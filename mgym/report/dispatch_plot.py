"""One policy's sample day, as an interactive figure."""

from html import escape
from typing import Any

from plotly.colors import qualitative
from plotly.graph_objects import Scatter
from plotly.subplots import make_subplots

from ..evaluation.results import Result

_PANEL_PIXELS = 165


def dispatch_figure(result: Result) -> dict[str, Any]:
    """As plain data for plotly.js."""
    panels = result.sample_trace
    figure = make_subplots(len(panels), shared_xaxes=True, vertical_spacing=0.07)
    for row, (title, curves) in enumerate(panels.items(), start=1):
        legend, axis = ("legend", "yaxis") if row == 1 else (f"legend{row}", f"yaxis{row}")
        for index, (name, values) in enumerate(curves.items()):
            colour = qualitative.D3[index % len(qualitative.D3)]
            curve = Scatter(
                y=[*values, values[-1]],  # the last step is drawn up to midnight
                dx=24 / len(values),
                name=escape(name),
                line={"shape": "hv", "width": 1.5, "color": colour},
                legend=legend,
            )
            figure.add_trace(curve, row, 1)
        figure.layout[axis].update(title={"text": escape(title), "font_size": 12}, gridcolor="#eee")
        top = figure.layout[axis].domain[1]
        figure.layout[legend] = {"orientation": "h", "x": 0, "y": top, "yanchor": "bottom"}
    figure.update_xaxes(range=[0, 24], dtick=3, gridcolor="#eee")
    figure.update_xaxes(title="Hour, local standard time", row=len(panels))
    figure.update_layout(
        template="none",
        height=_PANEL_PIXELS * len(panels) + 80,
        margin={"l": 60, "r": 10, "t": 40, "b": 40},
        hovermode="x unified",
    )
    return dict(figure.to_plotly_json())
