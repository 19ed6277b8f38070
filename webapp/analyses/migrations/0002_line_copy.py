import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("analyses", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="LineCopy",
            fields=[
                ("sha256", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("document", models.JSONField()),
            ],
        ),
        migrations.RenameField("analysis", "document", "evidence"),
        migrations.AlterField("analysis", "evidence", models.JSONField(help_text="The event document, less its line.")),
        migrations.AddField(
            "analysis",
            "line_copy",
            models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="analyses", to="analyses.linecopy"
            ),
        ),
    ]
