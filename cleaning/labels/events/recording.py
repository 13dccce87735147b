from cleaning.field_log.recording import *  # noqa: F403
