import pandas as pd
import pytest

import lookout

TIMES = pd.date_range("2024-01-01", periods=3, freq="h")
NAIVE = pd.DataFrame({"air": [1.5, 2.5, 3.5]}, TIMES)
AWARE = NAIVE.tz_localize("UTC")
LABEL = {"sensor": ["air"], "start": ["2024-01-01T00:00Z"], "end": ["2024-01-02T00:00Z"]}


@pytest.mark.parametrize(
    ("data", "keywords", "cause"),
    [
        (NAIVE, {}, 'Row 0: .* such as utc_offset="-08:00", or timezone="NAME"'),
        (AWARE, {"utc_offset": "-08:00"}, "already have a zone. Leave out utc_offset= and timezone="),
        (AWARE, {"unit": "R"}, "unit= “R” is not C, F or K"),
        (AWARE, {"column": "--unit"}, "column= “--unit” is not among"),
        (AWARE, {"model": "best"}, "model= takes 'tower' or 'paper'"),
        (AWARE, {"train_until": "2020-01-01"}, "give a later train_until="),
        (AWARE, {"train_until": "June"}, "train_until=: “June” is not a date"),
        (AWARE, {"sentinel": "x"}, "sentinel= takes a number"),
        (AWARE, {"labels": pd.DataFrame(LABEL | {"grade": ["fine"]})}, "Row 0: “fine” is not a grade"),
        (AWARE[:0], {}, "no readings"),
        ("absent.csv", {}, "absent.csv cannot be read"),
    ],
)
def test_a_refusal_names_its_cause(data, keywords, cause):
    with pytest.raises(lookout.InputError, match=cause):
        lookout.clean(data, **keywords)


def test_a_wrong_keyword_or_type_is_named():
    with pytest.raises(TypeError, match="no option offset="):
        lookout.read("a.csv", offset="-08:00")
    with pytest.raises(TypeError, match="data= takes a path, or a pandas or Polars table, not list"):
        lookout.clean([1, 2])
