"""How fast waves run where a document does not say."""

LIGHT_KM_PER_MS = 299.792458
# Line modes run at 0.98 to 0.998 c along the conductor, and sag makes that a little longer than the route.
# A cable's coaxial wave runs at about 150 km/ms in paper and up to 195 km/ms in polyethylene.
USUAL_VELOCITY_KM_PER_MS: dict[str, float] = {"overhead": 295.0, "cable": 172.0}
