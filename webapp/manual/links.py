"""Links into the manual. They open another tab, so that a half-filled form stays as it is."""

from django import template
from django.utils.html import format_html

from webapp.manual.pages import anchor_of, pages, url_of
from webapp.manual.warnings import heading_for

register = template.Library()


@register.simple_tag
def manual(place: str, label: str) -> str:
    """`place` is a page's name, and perhaps a heading's anchor: "lines#units"."""
    name, mark, anchor = place.partition("#")
    if name not in pages():  # an old report may name a method that is no more
        return ""
    link = '<a class="manual-link no-print" href="{}" target="_blank" title="In the manual, in another tab">{}</a>'
    return format_html(link, url_of(name) + mark + anchor, label)


@register.simple_tag
def manual_on(warning: str) -> str:
    """A link to what the manual says about a warning's subject, or nothing."""
    heading = heading_for(warning)
    return manual(f"warnings#{anchor_of(heading)}", heading) if heading else ""
