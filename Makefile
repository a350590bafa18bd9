# The first Python on the path that is new enough.
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$name && break; done)
BIN := .venv/bin
INSTALL ?= $(BIN)/python -m pip install

.PHONY: run test lint tools

run: .venv/.product
	$(BIN)/obligor serve $(ARGS)

test: tools
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

tools: .venv/.tools

.venv/pyvenv.cfg:
	@test -n "$(PYTHON)" || { echo "Obligor needs Python 3.11 or later." >&2; exit 1; }
	$(PYTHON) -m venv .venv

# As constraints, the pins fix the versions of what is needed and bring in nothing else.
.venv/.product: pyproject.toml requirements.txt | .venv/pyvenv.cfg
	$(INSTALL) --constraint requirements.txt --editable .
	touch $@

.venv/.tools: pyproject.toml requirements.txt | .venv/pyvenv.cfg
	$(INSTALL) --constraint requirements.txt --editable '.[auth,dask,dev]'
	touch $@ .venv/.product
