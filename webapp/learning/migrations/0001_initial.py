import uuid

import django.db.models.deletion
import django.db.models.functions.datetime
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("events", "0002_findings_on_branches"),
        ("lines", "0002_calibrations"),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="study",
                        serialize=False,
                        to="events.event",
                    ),
                ),
                ("inputs", models.CharField(help_text="The SHA-256 of all that it was made from.", max_length=64)),
                ("lesson", models.JSONField(blank=True, null=True)),
                ("error", models.TextField(blank=True, help_text="Why it was given up, for the user.")),
                ("attempts", models.PositiveSmallIntegerField(default=0, help_text="Failed ones.")),
            ],
            options={
                "verbose_name_plural": "studies",
            },
        ),
        migrations.CreateModel(
            name="Learning",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "automatic",
                    models.BooleanField(default=False, help_text="Each new calibration is put in use by itself."),
                ),
                (
                    "since",
                    models.DateTimeField(
                        blank=True, help_text="Events that were added earlier teach nothing.", null=True
                    ),
                ),
                ("asked", models.PositiveBigIntegerField(default=0)),
                ("answered", models.PositiveBigIntegerField(default=0)),
                ("error", models.TextField(blank=True, help_text="Why the last run failed, for the user.")),
                (
                    "attempts",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Failed ones, at putting the lessons together."
                    ),
                ),
                ("worker", models.CharField(blank=True, editable=False, max_length=300)),
                (
                    "claim",
                    models.UUIDField(editable=False, help_text="Of the one step that may store its work.", null=True),
                ),
                (
                    "studying",
                    models.UUIDField(editable=False, help_text="That step's event, if it studies one.", null=True),
                ),
                (
                    "moved_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(),
                        editable=False,
                        help_text="When a step last began.",
                    ),
                ),
                (
                    "line",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="learning", to="lines.line"
                    ),
                ),
            ],
        ),
    ]
