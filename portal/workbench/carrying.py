"""A small file rides in its preview's form, so that nothing is stored before the expert agrees."""

import base64

from django.conf import settings
from django.core import signing
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.datastructures import MultiValueDict

from portal.access import ExpertRequest
from stations.formats import UnreadableError

SALT = "previewed labels"


def carry(name: str, data: bytes) -> str:
    carried = signing.dumps([name, base64.b64encode(data).decode()], salt=SALT, compress=True)
    if len(carried) > 0.9 * (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or float("inf")):
        raise UnreadableError("This file is too large to preview. Split it, or use `lookout import_labels`.")
    return carried


def previewed_file(request: ExpertRequest) -> MultiValueDict:
    try:
        name, data = signing.loads(request.POST.get("carried", ""), salt=SALT)
    except signing.BadSignature:
        return MultiValueDict()
    return MultiValueDict({"file-file": [SimpleUploadedFile(name, base64.b64decode(data))]})
