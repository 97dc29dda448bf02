# make          build .venv, then fit every target in config/targets/
# make test     the test suite, less its slow tests
# make validate the paper's test, the calibrations and the counting test, whole; over an hour of CPU time
# make docs     the manual as a site, in build/site
# make lint     ruff and mypy
# make pins     write constraints.txt anew, from the newest releases
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
KERNEL := $(shell find exosoft_core -name '*.[ch]' -o -name '*.pyx')

.PHONY: all install test test-slow validate docs lint pins

all: install
	$(BIN)/snakemake --cores $(CORES)

# Without bytecode every stage would compile its imports anew.
install: .venv/kernel.done
	@$(BIN)/python -m compileall -q exosoft_core

test: install .venv/test.done
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m "not slow"

test-slow: install .venv/ci.done
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m slow

validate: install
	$(BIN)/snakemake --cores $(CORES) --keep-going verification calibration counting

docs: .venv/docs.done
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "Open build/site/index.html."

lint: .venv/ci.done
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

.venv/tools.done: constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/python3")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) setuptools cython
	@touch $@

.venv/kernel.done: .venv/tools.done pyproject.toml setup.py $(KERNEL)
	@echo "Installing the libraries and compiling the kernel. The first time takes a few minutes."
	$(INSTALL) --no-build-isolation --editable '.[verification]'
	@touch $@

# An extra of pyproject.toml, asked of the installed package so that the kernel is not built again.
.venv/%.done: pyproject.toml .venv/tools.done | .venv/kernel.done
	$(INSTALL) 'exosoft-core[$*]'
	@touch $@

pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --upgrade setuptools cython '.[ci,benchmarks]'
	{ echo '# The versions that `make` installs. `make pins` writes this file.'; \
	  build/pins/bin/python -m pip list --format freeze --exclude pip --exclude exosoft-core; \
	} > constraints.txt
