"""How many wrong passwords are allowed before a pause."""

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

# Counted by name and address together, so that a stranger cannot lock an engineer out from elsewhere.
FAILURES_FOR_ONE_NAME = 5
# Stops one address from trying a common password on every name, yet leaves room for an office that shares an address.
FAILURES_FOR_ALL_NAMES = 50


def failure_limit(request: HttpRequest, credentials: object) -> int:
    recent = AccessAttempt.objects.filter(
        ip_address=request.META.get("REMOTE_ADDR"), attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    failures = recent.aggregate(total=Sum("failures_since_start", default=0))["total"]
    return FAILURES_FOR_ONE_NAME if failures < FAILURES_FOR_ALL_NAMES else 0
