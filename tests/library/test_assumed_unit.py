import lookout
from tests.logger_files import hours, write_table

SAID = "°C was assumed, as no unit is stated, for “low”."


def test_an_assumed_unit_is_a_line_of_the_summary(clean, tmp_path, recwarn):
    one, two = (write_table(tmp_path / name, {"low": hours(0, 9), "high (°C)": hours(0, 9)}) for name in "ab")
    assert SAID in clean(one)[1].splitlines()
    assert SAID in repr(lookout.clean(one)) and SAID in repr(lookout.clean([one, two]))
    assert "assumed" not in repr(lookout.clean(one, unit="C"))
    assert not [warning for warning in recwarn if "assumed" in str(warning.message)]
