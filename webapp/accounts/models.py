"""Accounts, and the two secrets that can stand in for a password."""

import hashlib
import secrets
from collections.abc import Iterable
from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models, transaction

from locator.documents import InputError

# Only administrators hold the permissions of these apps.
ADMINISTRATION_APPS = frozenset({"accounts", "auth", "axes", "contenttypes", "sessions"})


class Role(models.TextChoices):
    VIEWER = "viewer"
    ENGINEER = "engineer"
    ADMINISTRATOR = "administrator"


class UserManager(BaseUserManager["User"]):
    def create_user(self, username: str, password: str | None = None, role: str = Role.VIEWER) -> "User":
        """Without a password, the account can only be entered by a sign-in link."""
        user = self.model(username=self.model.normalize_username(username), role=role)
        user.set_password(password)
        user.save(using=self._db)
        return user

    def create_superuser(self, username: str, password: str | None = None) -> "User":
        return self.create_user(username, password, Role.ADMINISTRATOR)

    def administrators(self) -> models.QuerySet["User"]:
        """The active administrators, oldest first."""
        return self.filter(role=Role.ADMINISTRATOR, is_active=True).order_by("pk")


class User(AbstractBaseUser):
    """An account. Its permissions follow from its role alone, so a new model needs no grants."""

    username = models.CharField(
        "user name",
        max_length=150,
        unique=True,
        validators=[UnicodeUsernameValidator()],
        error_messages={"unique": "An account has this name already. Choose another."},
    )
    role = models.CharField(max_length=20, choices=Role, default=Role.VIEWER)
    is_active = models.BooleanField("active", default=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ("username",)

    @classmethod
    def normalize_username(cls, username: str) -> str:
        return super().normalize_username(username).lower()

    @transaction.atomic
    def set_access(self, *, role: str, is_active: bool) -> None:
        """Change the role, or deactivate the account, unless that would leave no administrator."""
        # The lock keeps two administrators from removing each other at the same moment.
        administrators = list(User.objects.administrators().select_for_update())
        if administrators == [self] and not (is_active and role == Role.ADMINISTRATOR):
            raise InputError(f"{self} is the only active administrator. Make another account an administrator first.")
        self.role, self.is_active = role, is_active
        self.save(update_fields=["role", "is_active"])

    def has_perm(self, perm: str, obj: object = None) -> bool:
        app_label, _, codename = perm.partition(".")
        return self.has_module_perms(app_label) and (self.role != Role.VIEWER or codename.startswith("view_"))

    def has_perms(self, perm_list: Iterable[str], obj: object = None) -> bool:
        return all(self.has_perm(perm) for perm in perm_list)

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_active and (self.role == Role.ADMINISTRATOR or app_label not in ADMINISTRATION_APPS)


class Secret(models.Model):
    """A random string that proves who someone is. Only its hash is kept, so a copy of the database opens nothing."""

    PREFIX = ""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="%(class)ss")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    @classmethod
    def issue(cls, user: User, **fields: object) -> str:
        """Make a secret and return it. It cannot be read back."""
        secret = cls.PREFIX + secrets.token_urlsafe(32)
        cls._default_manager.create(user=user, digest=digest(secret), **fields)
        return secret

    @classmethod
    def find(cls, secret: str) -> Self | None:
        """The row of this secret, if its account is active."""
        return cls._default_manager.select_related("user").filter(digest=digest(secret), user__is_active=True).first()


class SignInLink(Secret):
    def __str__(self) -> str:
        return f"Sign-in link for {self.user}"


class ApiToken(Secret):
    """Acts with its owner's present role. Deleting the row revokes it."""

    # Lets a secret scanner, or a person, recognise a token that has leaked.
    PREFIX = "faultline_"

    name = models.CharField(max_length=100)
    last_used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ("-created_at",)

    def __str__(self) -> str:
        return self.name


def digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so they need neither salt nor a slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()
