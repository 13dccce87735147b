"""The API's part of the site's settings."""

import os

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["portal.api.throttling.AddressThrottle"],
    "DEFAULT_THROTTLE_RATES": {"address": os.environ.get("LOOKOUT_API_RATE") or "6000/minute"},
    "EXCEPTION_HANDLER": "portal.api.errors.error_response",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Lookout",
    "DESCRIPTION": (
        "Air temperature from field stations, with flags and estimates. Public ones need no account."
        " Times are ISO 8601, and temperatures are in °C. Follow `next` until it is null."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "ENUM_NAME_OVERRIDES": {"JobKind": "cleaning.models.Job.Kind", "JobStatus": "cleaning.models.Job.Status"},
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "portal.api.schema.allow_empty_parameters",
        "portal.api.schema.add_wide_rows",
    ],
    # Everything that the docs page needs comes from this site, so it works offline.
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

# Any site's scripts may read, and none may write or send credentials.
CORS_URLS_REGEX = r"^/(api/v1/|releases/[^/]+/.)"
CORS_ALLOW_ALL_ORIGINS = True
CORS_ALLOW_METHODS = ["GET", "HEAD"]
CORS_ALLOW_HEADERS = ["if-none-match"]
CORS_EXPOSE_HEADERS = ["Content-Disposition", "ETag", "Retry-After"]
