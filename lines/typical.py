"""Values to start from when a line's own constants are not at hand."""

from dataclasses import dataclass

from locator.documents import Section, SectionKind

# Lines of one construction differ this much, and earth and sheath returns differ more.
TYPICAL_TOLERANCE = {"impedance_percent": 20.0, "zero_sequence_percent": 50.0}
TYPICAL_CABLE_TOLERANCE = {"impedance_percent": 50.0, "zero_sequence_percent": 100.0}


@dataclass(frozen=True)
class Construction:
    """R in Ω/km, L in mH/km and C in nF/km. It has no velocity: left blank, that gets a tolerance to match."""

    title: str
    kind: SectionKind
    positive: tuple[float, float, float]
    zero: tuple[float, float, float]

    @property
    def tolerance(self) -> dict[str, float]:
        return TYPICAL_CABLE_TOLERANCE if self.kind == "cable" else TYPICAL_TOLERANCE

    @property
    def entries(self) -> dict[str, str | float]:
        """What the form's fields are set to."""
        numbers = zip(("r1", "x1", "c1", "r0", "x0", "c0"), self.positive + self.zero, strict=True)
        return {"kind": self.kind, "basis": "per_km", "series": "rl", "shunt": "nf", "g1": "", **dict(numbers)}


CONSTRUCTIONS = (
    Construction("Overhead, one conductor a phase", "overhead", (0.1, 1.3, 9.0), (0.32, 4.0, 5.6)),
    Construction("Overhead, twin bundle", "overhead", (0.032, 1.01, 11.5), (0.24, 3.2, 7.2)),
    Construction("Overhead, quad bundle", "overhead", (0.017, 0.86, 13.5), (0.19, 2.7, 8.4)),
    Construction("Cable, high voltage, XLPE", "cable", (0.03, 0.5, 200.0), (0.15, 0.25, 200.0)),
    Construction("Cable, medium voltage, XLPE", "cable", (0.13, 0.36, 300.0), (0.8, 0.9, 300.0)),
)


def construction_of(section: Section) -> Construction | None:
    """The typical values that a section still has, if any."""
    stated = (section.r1_ohm_per_km, section.c1_nf_per_km)
    return next((each for each in CONSTRUCTIONS if stated == (each.positive[0], each.positive[2])), None)
