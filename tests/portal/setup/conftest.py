import pytest


@pytest.fixture
def submit(admin_client):
    """Post a page's form as it is shown, with some changes."""

    def submit(address, client=admin_client, **changes):
        shown = {field.name: field.value() for field in client.get(address).context["form"]}
        data = {name: value for name, value in (shown | changes).items() if value is not None}
        return client.post(address, data)

    return submit
