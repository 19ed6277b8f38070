"""Apart from 0002, since PostgreSQL will not change a table's rows and its shape in one transaction."""

import hashlib
import json
from typing import Any

from django.db import migrations


def take_lines_out(apps: Any, _: object) -> None:
    analyses, copies = apps.get_model("analyses", "Analysis").objects, apps.get_model("analyses", "LineCopy").objects
    for pk in list(analyses.values_list("pk", flat=True)):
        row = analyses.filter(pk=pk)
        evidence = row.values_list("evidence", flat=True).get()
        if line := evidence.pop("line", None):
            sha256 = hashlib.sha256(json.dumps(line, sort_keys=True).encode()).hexdigest()
            copies.only("pk").get_or_create(pk=sha256, defaults={"document": line})
            row.update(evidence=evidence, line_copy=sha256)


def put_lines_back(apps: Any, _: object) -> None:
    analyses = apps.get_model("analyses", "Analysis").objects
    for pk in list(analyses.exclude(line_copy=None).values_list("pk", flat=True)):
        row = analyses.filter(pk=pk)
        evidence, line = row.values_list("evidence", "line_copy__document").get()
        row.update(evidence=evidence | {"line": line}, line_copy=None)


class Migration(migrations.Migration):
    dependencies = [("analyses", "0002_line_copy")]

    operations = [migrations.RunPython(take_lines_out, put_lines_back)]
