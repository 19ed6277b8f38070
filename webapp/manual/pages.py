"""The manual's Markdown as HTML, with links that lead to its pages in the app."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

# A wheel carries the README and docs/ inside the webapp package. A checkout has them beside it.
_package = Path(__file__).resolve().parents[1]
ROOT = _package if (_package / "docs").is_dir() else _package.parent
FRONT_PAGE = "README.md"

# With html off, a "<token>" in the text stays text.
_markdown = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True)
class Passage:
    """A heading, and the text up to the next."""

    level: int
    heading: str
    anchor: str
    text: str


@dataclass(frozen=True)
class Page:
    name: str  # its path under docs/, without ".md"; empty for the front page
    html: SafeString
    passages: tuple[Passage, ...]
    linked: tuple[str, ...]  # the names of the pages that its tables lead to, in order

    @property
    def title(self) -> str:
        return self.passages[0].heading

    @property
    def url(self) -> str:
        return url_of(self.name)


def url_of(name: str) -> str:
    return reverse("manual:page", args=[name]) if name else reverse("manual:front")


def anchor_of(heading: str) -> str:
    """As code hosts make them, so that one link serves there and here."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@cache
def pages() -> dict[str, Page]:
    paths = [FRONT_PAGE, *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))]
    return {_name_of(path): _page(path) for path in paths}


@cache
def images() -> dict[str, Path]:
    return {path.name: path for path in (ROOT / "docs/images").iterdir()}


def contents() -> list[Page]:
    """The main pages, in the order of the front page's table, then any that it leaves out."""
    found = pages()
    names = dict.fromkeys([*found[""].linked, *(name for name in found if name and "/" not in name)])
    return [found[name] for name in names if name in found]


def _name_of(path: str) -> str:
    return path.removeprefix("docs/").removesuffix(".md").removesuffix("README").rstrip("/")


def _page(path: str) -> Page:
    tokens = _markdown.parse((ROOT / path).read_text(encoding="utf-8"))
    headings: list[tuple[int, str]] = []
    texts: list[list[str]] = []
    linked = []
    for before, token in zip([tokens[0], *tokens], tokens, strict=False):
        if before.type == "heading_open" and token.type == "inline":
            headings.append((int(before.tag[1]), _plain(token)))
            texts.append([])
            before.attrSet("id", anchor_of(_plain(token)))
        elif texts:
            texts[-1].append(_plain(token))
        names = [name for child in token.children or () if (name := _relink(child, path)) is not None]
        linked += names if before.type == "td_open" else []
    passages = (
        Passage(level, heading, anchor_of(heading), " ".join(" ".join(text).split()))
        for (level, heading), text in zip(headings, texts, strict=True)
    )
    html = _markdown.renderer.render(tokens, _markdown.options, {})
    html = html.replace("<table>", '<div class="table-scroll" tabindex="0"><table>').replace(
        "</table>", "</table></div>"
    )
    return Page(_name_of(path), mark_safe(html), tuple(passages), tuple(linked))


def _plain(token: Token) -> str:
    return "".join(child.content or " " * (child.type == "softbreak") for child in token.children or [token])


def _relink(token: Token, path: str) -> str | None:
    """Turns a link to a file of the manual into its address in the app. Gives the page's name, if it leads to one."""
    attribute = {"link_open": "href", "image": "src"}.get(token.type)
    target, mark, anchor = str(token.attrGet(attribute) if attribute else "").partition("#")
    if not attribute or not target or "://" in target:
        return None
    if attribute == "src":
        token.attrSet("src", reverse("manual:image", args=[posixpath.basename(target)]))
        return None
    name = _name_of(posixpath.normpath(posixpath.join(posixpath.dirname(path), target)))
    token.attrSet("href", url_of(name) + mark + anchor)
    return name
