"""The store of an analysis's signals at full resolution, a file for each analysis.

The file holds next to no samples. It says where in the originals they lie and how they are scaled, in terms that owe
nothing to the locator's readers, so a later release shows the same values to the bit however those change.

| Module | Job |
|---|---|
| `tables` | Rows of numbers in an original, and the sum of columns that makes a signal. Part of the format |
| `series` | One signal's bytes. Part of the format |
| `index` | The head of the file. Part of the format |
| `matching` | Finds the columns that a signal was made from. Free to change |
| `writer`, `reader` | What the rest of the code calls |
| `version_1` | Reads the files of db6215c |
"""

from webapp.analyses.traces.index import StoredTrace
from webapp.analyses.traces.reader import Reader, Stretch, is_sound, opened
from webapp.analyses.traces.writer import FOLDER, NOT_STORED, analysis_id_in, save

__all__ = ["FOLDER", "NOT_STORED", "Reader", "StoredTrace", "Stretch", "analysis_id_in", "is_sound", "opened", "save"]
