"""The OpenAPI schema as rows for the reference page, which so needs no script and cannot go out of date."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

Schema = Mapping[str, Any]

METHOD_ORDER = ("post", "get", "put", "patch", "delete")
BOUNDS = {
    "minimum": "≥ {:g}",
    "exclusiveMinimum": "> {:g}",
    "maximum": "≤ {:g}",
    "maxLength": "up to {:g} characters",
    "maxItems": "up to {:g} items",
}


@dataclass(frozen=True)
class Row:
    name: str
    required: bool
    type: SafeString
    notes: SafeString


@dataclass(frozen=True)
class Table:
    title: str
    notes: SafeString
    rows: list[Row]


@dataclass(frozen=True)
class Call:
    group: str
    method: str
    path: str
    summary: str
    notes: SafeString
    tables: list[Table]
    examples: list[str]


def calls(schema: Schema) -> list[Call]:
    return [
        _call(path, method, operations[method])
        for path, operations in schema["paths"].items()
        for method in sorted(operations, key=METHOD_ORDER.index)
    ]


def documents(schema: Schema) -> list[Table]:
    return [
        Table(name, _prose(each.get("description", "")), _fields(each))
        for name, each in schema["components"]["schemas"].items()
    ]


def _call(path: str, method: str, operation: Schema) -> Call:
    query = [each for each in operation.get("parameters", ()) if each["in"] == "query"]
    bodies = operation.get("requestBody", {}).get("content", {})
    parts = {"Query": [_row(each["name"], {**each["schema"], **each}, each.get("required", False)) for each in query]}
    for media_type, body in bodies.items():
        parts[f"Body, as {media_type}"] = _fields(body["schema"]) or [_row("document", body["schema"], True)]
    parts["Answers"] = [_answer(code, answer) for code, answer in sorted(operation["responses"].items())]
    return Call(
        group=operation["tags"][0].replace("-", " "),
        method=method.upper(),
        path=path,
        summary=operation["summary"],
        notes=_prose(operation.get("description", "")),
        tables=[Table(title, SafeString(), rows) for title, rows in parts.items() if rows],
        examples=[json.dumps(each["value"]) for body in bodies.values() for each in body.get("examples", {}).values()],
    )


def _answer(code: str, answer: Schema) -> Row:
    bodies = list(answer.get("content", {}).values())
    return _row(code, {**(bodies[0]["schema"] if bodies else {}), **answer}, required=False)


def _fields(schema: Schema) -> list[Row]:
    return [_row(name, each, name in schema.get("required", ())) for name, each in schema.get("properties", {}).items()]


def _row(name: str, schema: Schema, required: bool) -> Row:
    # drf-spectacular ends a description with a list of the choices, which the type shows already.
    notes = re.sub(r"^\* .*", "", schema.get("description", ""), flags=re.MULTILINE).strip()
    if schema.get("default") not in (None, "", []) and "$ref" not in schema:
        notes += f" Default: `{json.dumps(schema['default'])}`."
    return Row(name, required and not schema.get("readOnly"), _type(schema), _prose(notes))


def _type(schema: Schema) -> SafeString:
    if "$ref" in schema:
        return format_html('<a href="#{0}">{0}</a>', schema["$ref"].rpartition("/")[2])
    if options := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        return _joined(" or ", map(_type, options))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return format_html_join(", ", "<code>{}</code>", ([value] for value in values))
    if "prefixItems" in schema:
        return format_html("[{}]", _joined(", ", map(_type, schema["prefixItems"])))
    bounds = ", ".join(text.format(schema[key]) for key, text in BOUNDS.items() if key in schema)
    return format_html('{} <span class="muted">({})</span>', _kind(schema), bounds) if bounds else _kind(schema)


def _kind(schema: Schema) -> SafeString:
    if "items" in schema:
        return format_html("list of {}", _type(schema["items"]))
    if isinstance(values := schema.get("additionalProperties"), dict):
        keys = _type(schema.get("propertyNames", {"type": "name"}))
        return format_html("for each {}: {}", keys, _type(values))
    kinds = schema.get("type", [])
    named = {"uuid": "UUID", "date-time": "ISO time", "binary": "file"}.get(schema.get("format", ""), "string")
    return _joined(
        " or ", (named if kind == "string" else kind for kind in ([kinds] if isinstance(kinds, str) else kinds))
    )


def _joined(separator: str, parts: Iterable[str]) -> SafeString:
    return format_html_join(separator, "{}", ([part] for part in parts))


def _prose(text: str) -> SafeString:
    return mark_safe(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text)))
