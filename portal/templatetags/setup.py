from django import template

from portal.setup.administrators import administrators

register = template.Library()


@register.simple_tag
def has_administrator() -> bool:
    return administrators().exists()
