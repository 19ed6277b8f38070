"""The line drawn to scale as SVG, with its stations, equipment and faults."""

from lines.diagram.drawing import WIDTHS_PX, draw, legend
from lines.diagram.marks import Mark

__all__ = ["WIDTHS_PX", "Mark", "draw", "legend"]
