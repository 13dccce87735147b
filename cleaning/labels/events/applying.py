from cleaning.field_log.applying import *  # noqa: F403
