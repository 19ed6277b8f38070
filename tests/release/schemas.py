"""JSON schemas as sets of statements, so that two can be compared however their parts are named or nested."""

import operator

# How a later bound must stand to an earlier one, if all that was accepted is still to be.
BOUNDS = dict.fromkeys(("minimum", "exclusiveMinimum", "minLength", "minItems"), operator.le) | dict.fromkeys(
    ("maximum", "exclusiveMaximum", "maxLength", "maxItems"), operator.ge
)


def statements(schema, root, place, seen=()):
    """(place, keyword, value) for each type, choice, bound and required field."""
    if (reference := schema.get("$ref")) and reference not in seen:
        target = root
        for key in reference.split("/")[1:]:
            target = target[key]
        yield from statements(target, root, place, (*seen, reference))
    for alternative in (each for key in ("anyOf", "oneOf", "allOf") for each in schema.get(key, ())):
        yield from statements(alternative, root, place, seen)
    yield place, "exists", True
    types = schema.get("type", [])
    yield from ((place, "type", each) for each in ([types] if isinstance(types, str) else types))
    choices = [schema["const"]] if "const" in schema else schema.get("enum", ())
    yield from ((place, "choice", each) for each in choices)
    yield from ((place, bound, schema[bound]) for bound in BOUNDS if bound in schema)
    yield from ((place, "requires", name) for name in schema.get("required", ()))
    parts = {f".{name}": part for name, part in schema.get("properties", {}).items()}
    parts |= {f"[{number}]": part for number, part in enumerate(schema.get("prefixItems", ()))}
    parts |= {"[]": schema.get("items"), ".*": schema.get("additionalProperties")}
    for step, part in parts.items():
        if isinstance(part, dict):
            yield from statements(part, root, place + step, seen)


def api_statements(openapi):
    """Those about what a client sends, and those about what it gets."""
    sent, got = set(), set()
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            call = f"{method.upper()} {path}"
            sent |= {(call, "exists", True), (call, "name", operation["operationId"])}
            for parameter in operation.get("parameters", ()):
                sent.update(statements(parameter["schema"], openapi, f"{call} ?{parameter['name']}"))
                if parameter.get("required"):
                    sent.add((call, "requires", parameter["name"]))
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                sent.update(statements(body["schema"], openapi, f"{call} {media} "))
            for status, response in operation["responses"].items():
                got.add((f"{call} {status}", "exists", True))
                for media, body in response.get("content", {}).items():
                    got.update(statements(body["schema"], openapi, f"{call} {status} {media} "))
    return sent, got


def lost(then, now):
    """The fields, types and choices that are gone."""
    return sorted((each for each in then - now if each[1] not in ("requires", *BOUNDS)), key=str)


def newly_demanded(then, now):
    """The fields that became required and the bounds that were tightened, where there was an input before."""
    places = {place for place, _, _ in then}

    def is_demand(place, keyword, value):
        if keyword not in BOUNDS:
            return keyword == "requires"
        return not any(each[:2] == (place, keyword) and BOUNDS[keyword](value, each[2]) for each in then)

    return sorted((each for each in now - then if each[0] in places and is_demand(*each)), key=str)
