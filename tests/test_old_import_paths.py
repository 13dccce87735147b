from importlib import import_module

import pytest

from stations.aliases import ALIASES


def resolve(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)


@pytest.mark.parametrize("old", ALIASES)
def test_an_old_path_gives_the_same_object(old):
    assert resolve(old) is resolve(ALIASES[old])


def test_the_usual_forms_of_import_work():
    import cleaning.report.page
    from cleaning.labels.painting import paint

    from cleaning import importing

    assert cleaning.report.page.__name__ == "cleaning.standalone.report.page"
    assert (importing.__name__, paint.__name__) == ("cleaning.jobs.importing", "label_masks")
    with pytest.raises(ImportError):
        from cleaning.labels.painting import brush  # noqa: F401
