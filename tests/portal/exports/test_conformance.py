"""The files, judged by the tools that archives use."""

import json

import numpy as np
import pytest

from portal.models import Release
from stations.models import Station
from tests.loggers import as_file, logged
from tests.network import at, send, weather
from tests.portal.exports.files import body, download, network, open_netcdf, unzipped

# The checkers' own warnings are not ours to mend.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def needs(module):
    return pytest.importorskip(module, reason=f'{module} comes with `pip install -e ".[conformance]"`')


@pytest.fixture(params=["described", "bare", "means", "mixed"])
def details(request, station, settings):
    """A station made by `import_readings` has no coordinates or heights."""
    if request.param == "bare":
        Station.objects.update(latitude=None, longitude=None, elevation=None)
    elif request.param == "means":
        station.sensors.update(statistic="mean")
    elif request.param == "mixed":
        send(station, as_file(logged("slow", 7200, 3, phase=600, jitter=20)))
        station.sensors.filter(code="low").update(statistic="mean")
    else:
        settings.CONTACT, settings.DATA_LICENCE = "data@example.org", "CC BY 4.0"
        Station.objects.update(description="A <mast> & its\x0b sensors", longitude=0.00001, simulated=True)
        for height, sensor in enumerate(station.sensors.all(), 1):
            sensor.height = height
            sensor.save()


@pytest.mark.parametrize("resolution", ["native", "day"])
def test_the_netcdf_passes_the_cf_suite(client, details, resolution, tmp_path):
    check_cf(download(client, "nc", resolution=resolution), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(("resolution", "zone"), [("native", "UTC"), ("day", "UTC"), ("day", "Asia/Tokyo")])
def test_several_stations_pass_the_cf_suite_and_open_in_xarray(
    client, corrected, valley, resolution, zone, tmp_path
):
    Station.objects.filter(code="valley").update(timezone=zone)
    path = check_cf(network(client, "nc", resolution=resolution, local_time="true"), tmp_path)
    with needs("xarray").open_dataset(path) as dataset:
        air = dataset["air_temperature"].swap_dims(timeseries="series")
        assert int(air.sel(series="valley.low").count()) >= 2


def check_cf(data, tmp_path):
    runner = needs("compliance_checker.runner")
    path, report = tmp_path / "ridge.nc", tmp_path / "report.json"
    path.write_bytes(data)
    with open_netcdf(data) as dataset:
        suite = dataset.Conventions.replace("CF-", "cf:")
        assert not dataset.get_variables_by_attributes(units_metadata=bool)  # it came with later versions
    runner.CheckSuite.load_all_available_checkers()
    passed, crashed = runner.ComplianceChecker.run_checker(
        str(path), [suite], 0, "strict", output_filename=str(report), output_format="json"
    )
    checks = json.loads(report.read_text())[suite]["all_priorities"]
    assert [check["msgs"] for check in checks if check["value"][0] < check["value"][1]] == []
    assert passed
    assert not crashed
    return path


def test_the_netcdf_opens_in_xarray(client, details, tmp_path):
    path = tmp_path / "ridge.nc"
    path.write_bytes(download(client, "nc", values="raw"))
    with needs("xarray").open_dataset(path) as dataset:
        air = dataset["air_temperature"].swap_dims(timeseries="sensor")
        assert air.sel(sensor="middle", time=np.datetime64("2024-01-10T05:00")) == weather()[5, 1]
        assert set(air.ancillary_variables.split()) <= set(dataset.data_vars)


@pytest.mark.parametrize("query", [{}, {"resolution": "day"}, {"code": "new"}], ids=str)
def test_the_eml_is_valid(client, details, empty_station, query):
    check_eml(download(client, "zip", **query))


@pytest.mark.slow
def test_the_eml_of_several_stations_and_of_their_release_is_valid(client, corrected, valley, publish):
    valley.events.create(kind="visited", time=at(3), note="Ice <all> over")
    check_eml(network(client, "zip", layout="wide", values="filled"))
    credit = {"doi": "10.5072/example", "licence": "CC BY 4.0", "description": "One.\nTwo."}
    publish(station=["ridge", "valley"], local_time="on", **credit)
    check_eml(body(client.get(Release.objects.get().files.get(extension="zip").get_absolute_url())))


def check_eml(archive):
    validator, parser = needs("emlvp.validator"), needs("emlvp.parser")
    schema = validator.Validator(f"{validator.schema_path()}/EML2.2.0/xsd/eml.xsd")
    document = unzipped(archive)["eml.xml"].decode()
    schema.validate(document)
    parser.Parser().parse(document)
    with pytest.raises(needs("emlvp.exceptions").ValidationError):
        schema.validate(document.replace("celsius", "centigrade"))
