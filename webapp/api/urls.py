from django.urls import path
from rest_framework.routers import SimpleRouter

from webapp.api.views import analyses, events, inbox, lines, reference, share_links

router = SimpleRouter(use_regex_path=False)
router.register("events", events.Events, "event")
router.register("analyses", analyses.Analyses, "analysis")
router.register("lines", lines.Lines, "line")
router.register("uploads", events.Uploads, "upload")
router.register("inbox", inbox.Inbox, "arrival")
router.register("share-links", share_links.ShareLinks, "share-link")

app_name = "api"
urlpatterns = [
    path("", reference.page, name="reference"),
    path("schema/", reference.Schema.as_view(), name="schema"),
    *router.urls,
    path("<path:rest>", reference.no_such_address, name="unknown"),
]
