"""Signposts, for those who arrive at the API's root or at an address that it does not have."""

from django.http import HttpRequest, JsonResponse
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe


@require_safe
def root(request: HttpRequest) -> JsonResponse:
    names = ("stations", "schema", "docs")
    return JsonResponse({name: request.build_absolute_uri(reverse(f"api:{name}")) for name in names})


@csrf_exempt
def not_found(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"detail": f"There is no such route: see {reverse('api:docs')}."}, status=404)
