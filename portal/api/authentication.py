"""Who is calling: a logger by its token, or a person by password or session."""

from base64 import b64decode
from typing import Any

from django.contrib.auth.models import AnonymousUser, User
from django.http import HttpRequest
from drf_spectacular.authentication import BasicScheme
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions
from rest_framework.request import Request

from portal.access import is_expert_for
from stations.models import LoggerToken, Station

LOGGER_NAME = "logger"
UNKNOWN_TOKEN = "This token is not known. It may have been revoked."


class LoggerAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[AnonymousUser, LoggerToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "basic":  # if the password is no token, it may be a person's
            token = LoggerToken.find(basic_password(secret))
            return (AnonymousUser(), token) if token else None
        if scheme.lower() not in ("bearer", "token"):
            return None
        if token := LoggerToken.find(secret.strip()):
            return AnonymousUser(), token
        raise exceptions.AuthenticationFailed(UNKNOWN_TOKEN)

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def basic_password(credentials: str) -> str:
    """Campbell's manual encodes the name and the password apart, on either side of a plain colon."""
    try:
        return b64decode(credentials.strip().rpartition(":")[2]).decode().split(":", 1)[-1]
    except ValueError:
        return ""


class LoggerScheme(OpenApiAuthenticationExtension):
    target_class = LoggerAuthentication
    name = "loggerToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        about = (
            "For one station's readings, uploads and their jobs; never for labels. Or as a Basic password."
        )
        return {"type": "http", "scheme": "bearer", "description": about}


class PasswordAuthentication(authentication.BasicAuthentication):
    """Failures here and on the login page count towards the same lock-out."""

    def authenticate_credentials(self, userid: str, password: str, request: Any = None) -> tuple[Any, None]:
        if "\0" in userid:
            raise exceptions.AuthenticationFailed
        # A revoked token's hourly attempts must not lock people at its address out.
        if userid == LOGGER_NAME and not User.objects.filter(username=userid).exists():
            raise exceptions.AuthenticationFailed(UNKNOWN_TOKEN)
        try:
            return super().authenticate_credentials(userid, password, request)
        except exceptions.AuthenticationFailed:
            if getattr(request, "axes_locked_out", False):
                raise exceptions.Throttled(detail="Too many failed logins: try again later.") from None
            raise


class PasswordScheme(BasicScheme):
    target_class = "portal.api.authentication.PasswordAuthentication"


def password_user(request: HttpRequest) -> User | AnonymousUser:
    """For a view outside the API. A wrong password counts as none."""
    try:
        return Request(request, authenticators=[PasswordAuthentication()]).user
    except exceptions.APIException:
        return AnonymousUser()


WRITERS = [LoggerAuthentication, PasswordAuthentication, authentication.SessionAuthentication]


def require_credentials(request: Request) -> None:
    if not request.successful_authenticator:
        raise exceptions.NotAuthenticated


def require_expert(request: Request, station: Station) -> None:
    require_credentials(request)
    if request.auth:
        raise exceptions.PermissionDenied("A logger's token can only send readings and follow their import.")
    if not is_expert_for(request.user, station):
        raise exceptions.PermissionDenied(f"You are not assigned to {station.name}.")


def require_expert_or_logger(request: Request, station: Station) -> None:
    if not isinstance(request.auth, LoggerToken):
        require_expert(request, station)
    elif request.auth.station_id != station.pk:
        raise exceptions.PermissionDenied("This token is for another station.")
