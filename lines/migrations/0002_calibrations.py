import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("lines", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Calibration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("learned", models.JSONField()),
                (
                    "event_ids",
                    models.JSONField(blank=True, default=list, help_text="Of its events in order. Empty if imported."),
                ),
                ("learned_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("in_use", models.BooleanField(default=False)),
                ("accepted_at", models.DateTimeField(blank=True, null=True)),
                ("accepted_by", models.CharField(blank=True, max_length=150)),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="calibrations", to="lines.line"
                    ),
                ),
            ],
            options={
                "ordering": ("-number",),
                "constraints": [
                    models.UniqueConstraint(fields=("line", "number"), name="one_calibration_of_a_number"),
                    models.UniqueConstraint(
                        condition=models.Q(("in_use", True)), fields=("line",), name="one_calibration_in_use"
                    ),
                ],
            },
        ),
    ]
