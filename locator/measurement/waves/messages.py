"""Every sentence that picking gives a user."""


def pick_outside(station: str) -> str:
    return f"The pick at {station} lies outside its recording. Move it or remove it."


def picks_out_of_order(station: str) -> str:
    return f"The second pick at {station} is not after the first. Move one of them."
