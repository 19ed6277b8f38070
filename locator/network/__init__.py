"""The line as physics: its travel times, its two-ports, and the doubt that its data leave.

The names below are this room's door for the web code.
"""

from locator.documents.velocities import USUAL_VELOCITY_KM_PER_MS
from locator.network.lattice import Ray, rays
from locator.network.place import SIGMAS_95
from locator.network.reach import Reach, reach_from
from locator.network.route import STATED_VELOCITY_PERCENT, USUAL_VELOCITY_PERCENT, Route

__all__ = [
    "SIGMAS_95",
    "STATED_VELOCITY_PERCENT",
    "USUAL_VELOCITY_KM_PER_MS",
    "USUAL_VELOCITY_PERCENT",
    "Ray",
    "Reach",
    "Route",
    "rays",
    "reach_from",
]
