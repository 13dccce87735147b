from tests.cleaning.command.conftest import clean, logger_file  # noqa: F401
