PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BUILD := $(BIN)/jupyter-book build . -W -n --keep-going --all
PYTEST := $(BIN)/pytest --numprocesses=auto
PDF := _build/latex/optimal-reinsurance-reproduced.pdf
OBSTACLE = $(shell $(PYTHON) tools/check_python.py 2>/dev/null || echo "Cannot run $(PYTHON) as Python 3")
STOP_IF_UNFIT = $(if $(OBSTACLE),$(error $(OBSTACLE)))

.PHONY: book test test-slow test-all record pdf archive lab bench study lint format test-processor test-site test-release publish-notebooks requirements clean

book: $(READY)  ## run every chapter and write the site to _build/html
	$(BUILD)

test: $(READY)  ## the quick unit tests, docstring examples, and nbval on every chapter
	$(PYTEST)

test-all: test test-slow  ## those, and the slow ones

test-slow: $(READY)
	$(PYTEST) -m slow tests

record: $(READY)  ## record the chapters' outputs afresh, for nbval
	$(BIN)/python tools/notebooks.py

pdf: $(READY)  ## the whole book in _build/latex; needs XeLaTeX
	LATEXMKOPTS="-halt-on-error -interaction=nonstopmode -silent" $(BUILD) --builder pdflatex

archive: $(READY)  ## one zip file of this edition, in _build; needs git and XeLaTeX
	$(BIN)/python tools/archive.py --check
	$(MAKE) pdf
	rm -rf _build/html
	BOOK_PDF="$(CURDIR)/$(PDF)" $(BUILD)
	$(BIN)/python tools/archive.py

# Working copies, so that saving one cannot overwrite what nbval compares against.
lab: $(READY) | notebooks  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root) notebooks

notebooks:
	test -d _build/html/notebooks || $(MAKE) book
	cp -R _build/html/notebooks notebooks

# The peers get an environment of their own, so that they cannot move the book's pins.
bench: .venv-bench/.ready  ## time the solvers beside their baselines
	.venv-bench/bin/python benchmarks/run.py

study: $(READY)  ## how often a promised 1% fails, over many histories of known books
	$(BIN)/python benchmarks/promise.py
	$(BIN)/python benchmarks/drift.py

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

format: $(READY)  ## format the code, and the code cells of the chapters' sources
	$(BIN)/ruff format --exclude "*.ipynb"
	$(BIN)/jupytext -q --pipe-fmt ipynb --pipe "$(BIN)/ruff format --stdin-filename chapters/any.ipynb" chapters/*.md

# No vector instructions after 2008 in NumPy, OpenBLAS or glibc, and last bits moved on top of that.
OTHER_PROCESSOR := NPY_DISABLE_CPU_FEATURES=X86_V3,X86_V4,AVX512_ICL,AVX512_SPR OPENBLAS_CORETYPE=Nehalem \
	GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4 PYTHONPATH="$(CURDIR)/tests/last_bits"
# These rerun whole chapters, which nbval does here, or do no arithmetic.
NOT_AGAIN := book/test_mutations.py book/test_reader_inputs.py practice/test_practice.py claims compatibility

test-processor: $(READY)  ## nbval and the numerical tests, as another processor would run them
	$(OTHER_PROCESSOR) $(PYTEST) -m "not site and not release" $(NOT_AGAIN:%=--ignore=tests/%)

test-site: $(READY)  ## after `make book`: try the site in Chromium
	$(PYTEST) -m site tests

test-release: archive  ## its rebuild, fresh installs, the pins and the lower bounds
	$(PYTEST) -m release tests

publish-notebooks: $(READY)  ## after `make book`: push the downloads to the branch that Binder and Colab open
	$(BIN)/ghp-import --branch notebooks --no-history --push _build/html/notebooks

# Keeps the present pins where they still fit; add UPGRADE=--upgrade to move them.
requirements: $(READY)  ## pin everything, for each supported Python and system
	$(BIN)/uv pip compile --quiet pyproject.toml --group book --universal --python-version 3.11 \
		--only-binary :all: --no-annotate --custom-compile-command "make requirements" \
		--output-file requirements.txt $(UPGRADE)
	echo "-e ." >> requirements.txt

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(STOP_IF_UNFIT)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv-bench/.ready: pyproject.toml
	$(STOP_IF_UNFIT)
	$(PYTHON) -m venv .venv-bench
	grep -E '^(numpy|scipy)==' requirements.txt > .venv-bench/pins.txt
	.venv-bench/bin/python -m pip install --quiet -e ".[bench]" -c .venv-bench/pins.txt
	touch $@
