"""Headers in XML: the fault report of Chinese relays, and ABB's disturbance report.

They are read by pattern, since some declare an encoding or a version that they don't keep.
"""

import html
import re

from locator.recordings.formats.text import number_or_none
from locator.recordings.header import Header, Length, LineSettings, RecorderAnswer, Setting, fault_type_of, primary_ohm

# <SettingValue><name>…</name><value>…</value><unit>…</unit>
NESTED = re.compile(
    r"<(DeviceInfo|FaultInfo|SettingValue)>\s{0,40}<name>([^<]{1,200})</name>\s{0,40}<value>([^<]{0,200})</value>"
    r"(?:\s{0,40}<unit>([^<]{0,40})</unit>)?"
)
# <Set name="…" value="…" unit="…" />, under <function name="…">
FLAT = re.compile(
    r'<(function|general|faultlocation|Set) name="([^"]{1,200})"(?: value="([^"]{0,200})")?(?: unit="([^"]{0,40})")?'
)
# The settings' names are laid down by the grid's standard, so all makes share them.
LENGTH, Z1, Z1_ANGLE, Z0, Z0_ANGLE = "线路总长度", "线路正序阻抗", "线路正序灵敏角", "线路零序阻抗", "线路零序灵敏角"
CT_PRIMARY, CT_SECONDARY, VT_PRIMARY = "CT一次额定值", "CT二次额定值", "PT一次额定值"
LOCATION, FAULT_TYPES = "测距", ("故障相别", "故障选相")
VT_SECONDARY_KV = 0.1


def read_header(text: str) -> Header:
    facts: list[Setting] = []
    settings: list[Setting] = []
    group = ""
    for kind, name, value, unit in (*NESTED.findall(text), *FLAT.findall(text)):
        entry = html.unescape(name).strip(), html.unescape(f"{value.strip()} {unit}").strip()
        if kind == "function":
            group = entry[0]
        elif kind in ("SettingValue", "Set"):
            settings.append(Setting(group, *entry))
        else:
            facts.append(Setting("", *entry))
    return Header(tuple(facts), tuple(settings), _answers(facts), _line(settings), text=text)


def _answers(facts: list[Setting]) -> tuple[RecorderAnswer, ...]:
    fault_type = next((fault_type_of(each.value) for each in facts if each.name in FAULT_TYPES), None)
    places = (re.fullmatch(r"(\S{1,12}?) ?km", each.value, re.IGNORECASE) for each in facts if LOCATION in each.name)
    distance_km = next((number_or_none(place[1]) for place in places if place), None)
    return (RecorderAnswer(distance_km, "km", fault_type),) if fault_type or distance_km is not None else ()


def _line(settings: list[Setting]) -> LineSettings:
    def number(name: str) -> float | None:
        stated = (each.value.partition(" ")[0] for each in settings if each.name.startswith(name))
        value = number_or_none(next(stated, "")) or 0.0
        return value if 1e-6 < value < 1e7 else None

    primary_a, secondary_a, voltage_kv, length_km = map(number, (CT_PRIMARY, CT_SECONDARY, VT_PRIMARY, LENGTH))
    ct_ratio = primary_a / secondary_a if primary_a and secondary_a else None
    vt_ratio = voltage_kv / VT_SECONDARY_KV if voltage_kv else None
    return LineSettings(
        length=Length(length_km, "km") if length_km else None,
        z1_ohm=primary_ohm(number(Z1), number(Z1_ANGLE), ct_ratio, vt_ratio),
        z0_ohm=primary_ohm(number(Z0), number(Z0_ANGLE), ct_ratio, vt_ratio),
        ct_ratio=ct_ratio,
        vt_ratio=vt_ratio,
        voltage_kv=voltage_kv,
    )
