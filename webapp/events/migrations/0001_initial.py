import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lines", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                ("sha256", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("size", models.PositiveBigIntegerField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("title", models.CharField(blank=True, max_length=200)),
                (
                    "evidence",
                    models.JSONField(blank=True, default=dict, help_text="The event document, less its line."),
                ),
                (
                    "survey",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        editable=False,
                        help_text="What the files hold, so that no page reads them again.",
                    ),
                ),
                (
                    "fingerprint",
                    models.CharField(
                        blank=True,
                        help_text="Of the request that made the event.",
                        max_length=64,
                        null=True,
                        unique=True,
                    ),
                ),
                ("simulated", models.BooleanField(default=False)),
                (
                    "simulated_km",
                    models.FloatField(blank=True, help_text="Where the simulator put the fault.", null=True),
                ),
                ("found_km", models.FloatField(blank=True, help_text="Where the crew found the fault.", null=True)),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("lightning", "Lightning"),
                            ("vegetation", "Vegetation"),
                            ("weather", "Wind, ice or snow"),
                            ("fire", "Fire"),
                            ("animal", "Bird or other animal"),
                            ("pollution", "Polluted insulator"),
                            ("equipment", "Failed insulator, conductor or joint"),
                            ("third_party", "Digging, anchor or other third party"),
                            ("other", "Other"),
                            ("unknown", "Not known"),
                        ],
                        max_length=20,
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000)),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="lines.line",
                    ),
                ),
            ],
            options={
                "ordering": ("-created_at",),
            },
        ),
        migrations.CreateModel(
            name="Recorder",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "signature",
                    models.CharField(db_index=True, help_text="Of the recorder's names and channels.", max_length=64),
                ),
                ("station", models.CharField(max_length=200)),
                (
                    "choices",
                    models.JSONField(
                        default=dict, help_text="The fields of a recording's entry that outlast one event."
                    ),
                ),
                ("chosen_at", models.DateTimeField(auto_now=True)),
                (
                    "line",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="lines.line"),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("signature", "line", "station"), name="one_choice_for_a_recorder")
                ],
            },
        ),
        migrations.CreateModel(
            name="EventFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=500)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="files", to="events.event"
                    ),
                ),
                (
                    "stored",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="uses", to="events.storedfile"
                    ),
                ),
            ],
            options={
                "ordering": ("pk",),
                "constraints": [
                    models.UniqueConstraint(fields=("event", "name"), name="one_file_of_a_name_in_an_event")
                ],
            },
        ),
    ]
