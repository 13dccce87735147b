PORT ?= 8000
PYTHON ?= python3
PROCESSES ?= 2
VENV := .venv
COMPILE := $(VENV)/bin/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
# The tests start many short processes, which gain from cached bytecode and lose by idle threads.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 POLARS_MAX_THREADS=1 \
	$(VENV)/bin/python -m pytest --numprocesses $(PROCESSES) --dist loadgroup --no-loadscope-reorder

.PHONY: run test test-slow check conformance requirements

run: $(VENV)/installed
	@exec $(VENV)/bin/python manage.py demo --port $(PORT)

test: $(VENV)/installed-dev
	$(PYTEST) $(if $(TESTS),$(TESTS),-m "not slow")

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow

check: $(VENV)/installed-dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

# Outside validators for NetCDF, EML and the API schema. Their tests skip without them.
conformance: $(VENV)/installed-dev
	$(VENV)/bin/python -m pip install --quiet --requirement requirements-conformance.txt

# After a change of dependencies in pyproject.toml.
requirements: $(VENV)/installed-dev
	$(COMPILE) -o requirements.txt
	$(COMPILE) --extra dev -c requirements.txt -o requirements-dev.txt
	$(COMPILE) --extra conformance -c requirements-dev.txt -o requirements-conformance.txt

$(VENV)/bin/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Lookout needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: requirements.txt | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --requirement requirements.txt
	@touch $@

$(VENV)/installed-dev: requirements-dev.txt $(VENV)/installed
	$(VENV)/bin/python -m pip install --quiet --requirement requirements-dev.txt
	@touch $@
