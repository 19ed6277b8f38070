"""Makes every search ignore case in every script. SQLite, and PostgreSQL in the C locale, fold only ASCII."""

import re
import unicodedata
from typing import Any

from django.db.models import lookups

# Capitals that stand for two small letters.
ALIKE = ("σςΣ", "iıIİ")


class IContains(lookups.IContains):
    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return super().as_sql(compiler, connection)
        pattern = "".join(map(_in_any_case, unicodedata.normalize("NFC", self.rhs)))
        return lookups.Regex(self.lhs, pattern).as_sql(compiler, connection)


def _in_any_case(letter: str) -> str:
    forms = {form for form in (letter, letter.lower(), letter.upper()) if len(form) == 1}
    forms.update(*(alike for alike in ALIKE if letter in alike))
    return f"[{''.join(sorted(forms))}]" if len(forms) > 1 else re.escape(letter)
