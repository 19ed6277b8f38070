"""The line drawn to scale as SVG, with its stations, equipment and faults."""

from lines.diagram.branches import along, draw
from lines.diagram.close_up import draw_close_up, stretch_of, towers_in
from lines.diagram.drawing import WIDTHS_PX, legend
from lines.diagram.marks import Mark

__all__ = ["WIDTHS_PX", "Mark", "along", "draw", "draw_close_up", "legend", "stretch_of", "towers_in"]
