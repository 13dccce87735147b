from django.contrib.auth.models import Permission, User

from stations.models import Station

LIST = "/admin/stations/station/"


def test_staff_keep_the_admin_only_while_they_may_see_every_station(client, empty_station):
    user = User.objects.create_user("staff", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="view_station"))
    client.force_login(user)
    assert client.get(LIST).status_code == 200
    Station.objects.update(public=False)
    assert "/admin/login/" in client.get(LIST).url
    user.stations.add(empty_station)
    assert client.get(LIST).status_code == 200
