PYTHON ?= python3
BIN := .venv/bin
BUILD := $(BIN)/jupyter-book build . --all --warningiserror --nitpick --keep-going

# These reach the commands through the environment, so that no shell ever reads a file name as code.
GRADES ?= grades
MASTERS ?= assignments
export SUBMISSIONS GRADES MASTERS SET

.PHONY: book test lint lab pdf release grade bench clean

book: .venv/.readers  ## Build the HTML book
	$(BUILD)
	@echo
	@echo "Open this file in a browser: $(CURDIR)/_build/html/index.html"

test: book .venv/.developers .venv-grader/.ready  ## Run every test
	$(BIN)/pytest

lint: .venv/.developers  ## Check style and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

lab: .venv/.readers  ## Open the chapters in JupyterLab
	mkdir -p .venv/share/jupyter/lab/settings
	cp .binder/overrides.json .venv/share/jupyter/lab/settings/
	$(BIN)/jupyter lab chapters $(LAB_OPTIONS)

pdf: .venv/.readers  ## Build the book as a PDF
	@$(BIN)/python -m aoilib._display.book.tex_check
	$(BUILD) --builder pdflatex
	@echo
	@echo "The PDF is $(CURDIR)/_build/latex/age-of-information.pdf"

release: .venv/.readers  ## Write the students' notebooks to _build/assignments
	@$(BIN)/python -m course release

grade: .venv/.readers .venv-grader/.ready  ## Mark SUBMISSIONS=folder-or-zip
	@$(BIN)/python -m course grade

bench: .venv/.readers  ## Measure speed against other tools
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet -r benchmarks/requirements.txt
	.venv-bench/bin/python -m benchmarks $(ONLY)

clean:  ## Remove what was built. Marks are kept.
	rm -rf _build

.venv/.readers: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/.developers: requirements-dev.txt .venv/.readers
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@

.venv-grader/.ready: requirements-grader.txt
	$(PYTHON) -m venv .venv-grader
	.venv-grader/bin/pip install --quiet -r requirements-grader.txt
	touch $@
