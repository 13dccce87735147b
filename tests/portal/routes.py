"""The site's routes, as its URL resolver has them."""

from django.urls import URLResolver, get_resolver


def routes(resolver=None, prefix="", arguments=()):
    """Each route's name, with its namespace, and the names of its arguments. One with no name has None."""
    for entry in (resolver or get_resolver()).url_patterns:
        names = (*arguments, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:" if entry.namespace else prefix, names)
        else:
            yield entry.name and prefix + entry.name, names
