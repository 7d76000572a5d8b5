# Every target first installs what it lacks. CONTRIBUTING.md describes them.

PYTHON ?= python3
VENV ?= .venv
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
MAKEFLAGS += --no-print-directory
export PATH := $(abspath $(VENV))/bin:$(PATH)
export CMAKE_BUILD_PARALLEL_LEVEL := $(JOBS)
# pip is told not to byte-compile, which is quicker as long as Python may do so on first import.
unexport PYTHONDONTWRITEBYTECODE

NEED := PYTHON=$(PYTHON) sh tools/system-packages.sh install
PIP := python -m pip install --quiet --no-compile --disable-pip-version-check
CTEST := ctest --output-on-failure --no-tests=error --parallel $(JOBS)
PACKAGE = $$(python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')/singint
comma := ,
sources = $(wildcard $(shell git ls-files --cached --others --exclude-standard $(1)))
FILES ?= $(call sources,)

.PHONY: demo build test native test-packages test-scipy-stats sanitize plain lint format docs gallery wheel bench compare clean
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

test-packages: wheel plain $(VENV)/.extra-test
	python -m pytest tests/distribution --numprocesses $(JOBS)

test-scipy-stats: build $(VENV)/.extra-test
	python -m tests.support.scipy_stats $(if $(ONLY),-k '$(ONLY)')

# Configures and builds the library and the native tests in build/$(1), without Python.
define native_tree
@$(NEED) gfortran gsl
@cmake -S . -B build/$(1) -G Ninja --log-level=WARNING -DSINGINT_TESTS=ON $(2)
@cmake --build build/$(1) --target $(3) -- --quiet
endef
SANITIZED := -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=-O1 -DCMAKE_Fortran_FLAGS=-O1
# ThreadSanitizer cannot start under some kernels and containers.
TSAN_RUNS = echo 'int main(void) { return 0; }' | cc -fsanitize=thread -x c - -o build/tsan/probe \
	&& build/tsan/probe

sanitize: $(VENV)/.extra-build
	$(call native_tree,asan,$(SANITIZED) -DSINGINT_SANITIZE=address$(comma)undefined,native_tests)
	$(CTEST) --test-dir build/asan
	$(call native_tree,tsan,$(SANITIZED) -DSINGINT_SANITIZE=thread,native_tests)
	@if $(TSAN_RUNS); then $(CTEST) --test-dir build/tsan --label-regex threads; \
	else echo "ThreadSanitizer does not run on this machine: skipped"; fi

plain: $(VENV)/.extra-build
	$(call native_tree,plain,-DCMAKE_COMPILE_WARNING_AS_ERROR=ON,singint native_tests)

lint: $(VENV)/.extra-lint plain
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

# Always afresh, since Sphinx repeats no warning of a page that it has cached.
docs: build $(VENV)/.extra-docs
	rm -rf build/docs
	sphinx-build --quiet --fail-on-warning --conf-dir docs/site --doctree-dir build/docs/doctrees \
		. build/docs/html
	@echo "The manual is at build/docs/html/index.html"

gallery: build $(VENV)/.extra-test
	python tools/gallery.py $(ONLY)

wheel: $(VENV)/.extra-wheel
	rm -rf dist build/wheel
	python -m build --outdir build/wheel --config-setting cmake.define.SINGINT_OLD_GLIBC=ON
	auditwheel repair --plat manylinux_2_28_$$(uname -m) --only-plat --wheel-dir dist build/wheel/*.whl
	mv build/wheel/*.tar.gz dist

bench: build $(VENV)/.extra-bench
	@$(NEED) peers
	python -m benchmarks

compare: build $(VENV)/.extra-test
	python -m benchmarks.compare $(or $(REV),$(error name a commit: make compare REV=...)) $(OPTIONS)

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
