# Every target first installs what it lacks. CONTRIBUTING.md describes them.

PYTHON ?= python3
VENV ?= .venv
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
MAKEFLAGS += --no-print-directory
export PATH := $(abspath $(VENV))/bin:$(PATH)
export CMAKE_BUILD_PARALLEL_LEVEL := $(JOBS)

NEED := PYTHON=$(PYTHON) sh tools/system-packages.sh install
PIP := python -m pip install --quiet --disable-pip-version-check
CTEST := ctest --output-on-failure --no-tests=error --parallel $(JOBS)
PACKAGE = $$(python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')/singint
sources = $(wildcard $(shell git ls-files --cached --others --exclude-standard $(1)))
FILES ?= $(call sources,)

.PHONY: demo build test native lint format wheel bench clean
.NOTPARALLEL:

demo: build
	singint appendix
	@echo
	python examples/nine_digits.py

build: $(VENV)/.singint build/dev/build.ninja
	@cmake --build build/dev -- --quiet
	@cmake --install build/dev --prefix "$(PACKAGE)" >/dev/null

test: $(VENV)/.extra-test native
	python -m pytest --numprocesses $(JOBS)

native: build
	@cmake --build build/dev --target $(or $(ONLY),native_tests) -- --quiet
	$(CTEST) --test-dir build/dev $(if $(ONLY),--verbose --tests-regex '^$(ONLY)$$')

lint: $(VENV)/.extra-lint
	ruff check .
	ruff format --check .
	cython-lint python/singint
	clang-format --dry-run --Werror $(filter %.c %.h,$(FILES))
	fortitude check
	mypy

format: $(VENV)/.extra-lint
	$(if $(filter %.c %.h,$(FILES)),@clang-format -i $(filter %.c %.h,$(FILES)))
	$(if $(filter %.py %.pyi,$(FILES)),@ruff format --quiet $(filter %.py %.pyi,$(FILES)))
	$(if $(filter %.py %.pyi,$(FILES)),@ruff check --quiet --fix $(filter %.py %.pyi,$(FILES)))

wheel: $(VENV)/.extra-wheel
	rm -rf dist build/wheel
	python -m build --outdir build/wheel
	auditwheel repair --wheel-dir dist build/wheel/*.whl
	mv build/wheel/*.tar.gz dist

bench: build $(VENV)/.extra-bench
	@$(NEED) peers
	python -m benchmarks

clean:
	rm -rf build dist

$(VENV)/pyvenv.cfg:
	@$(NEED) python
	$(PYTHON) -m venv $(VENV)

# An editable install: Python files are read from python/, and `build` refreshes the rest.
EDITABLE := $(PIP) --no-build-isolation --no-deps --editable . \
	--config-settings=build-dir=build/dev --config-settings=cmake.define.SINGINT_TESTS=ON

$(VENV)/.singint: $(VENV)/.extra-build
	@$(NEED) gfortran gsl
	@echo "Building singint into $(VENV)"
	@$(EDITABLE)
	@touch $@

build/dev/build.ninja:
	@$(NEED) gfortran gsl
	@$(EDITABLE)

$(VENV)/.extra-test $(VENV)/.extra-bench: SYSTEM := gfortran gsl swig pkg-config c++
$(VENV)/.extra-wheel: SYSTEM := gfortran gsl
$(VENV)/.extra-%: pyproject.toml | $(VENV)/pyvenv.cfg
	@$(NEED) $(SYSTEM)
	@packages=$$(python tools/requirements.py $*); \
		echo "Installing into $(VENV):" $$packages; $(PIP) $$packages
	@touch $@
