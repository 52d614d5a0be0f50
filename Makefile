PYTHON ?= python3
BIN := .venv/bin
NODE := PATH="$(CURDIR)/$(BIN):$$PATH"
BUILD := $(BIN)/jupyter-book build . --all --warningiserror --nitpick --keep-going

# The pinned packages have wheels for these versions. With any other, pip would start to compile them, and fail.
CHECK_PYTHON := @$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info[:2] <= (3, 14) or sys.exit( \
	"This is Python %d.%d, and the book needs 3.11 to 3.14. " % sys.version_info[:2] + \
	"Install one of those, and name it: for example, make $(MAKECMDGOALS) PYTHON=python3.14")'

# Settings such as SUBMISSIONS reach the commands through the environment, so no shell reads a file name as code.

.PHONY: book test test-thorough lint lab edit pdf release grade solutions nbgrader-course bench clean

book: .venv/.readers  ## Build the HTML book
	$(BUILD)
	@echo
	@echo "Open this file in a browser: $(CURDIR)/_build/html/index.html"

test: book .venv/.developers .venv-grader/.ready  ## Run every test
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-thorough: book .venv/.developers .venv-grader/.ready  ## Rehearse Binder, Colab and nbgrader, and check the PDF
	$(BIN)/pytest -m thorough

lint: .venv/.developers node_modules/.ready  ## Check style and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(NODE) npx --no-install eslint
	$(NODE) npx --no-install tsc --checkJs

lab: .venv/.readers  ## Open your own copies of the chapters and the problem sets in JupyterLab
	$(BIN)/python .binder/open_as_notebooks.py
	$(BIN)/python -m publishing.working_copies
	$(BIN)/jupyter lab notebooks $(LAB_OPTIONS)

edit: .venv/.readers  ## Open the book's sources in JupyterLab, to write them
	$(BIN)/python .binder/open_as_notebooks.py
	$(BIN)/jupyter lab chapters $(LAB_OPTIONS)

pdf: .venv/.readers  ## Build the book as a PDF
	@$(BIN)/python -m publishing.tex_check
	$(BUILD) --builder pdflatex
	@echo
	@echo "The PDF is $(CURDIR)/_build/latex/age-of-information.pdf"

release: .venv/.readers  ## Write the students' notebooks to _build/assignments
	@$(BIN)/python -m course release

grade: .venv/.readers .venv-grader/.ready  ## Mark SUBMISSIONS=folder-or-zip
	@$(BIN)/python -m course grade

solutions: .venv/.readers .venv-grader/.ready  ## Check that the masters' solutions pass their own tests
	@$(BIN)/python -m course solutions

nbgrader-course: .venv/.readers  ## Write a course for nbgrader's own commands to COURSE=folder
	@$(BIN)/python -m course nbgrader-course

bench: .venv-grader/.ready  ## Measure speed against other tools
	$(CHECK_PYTHON)
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet -r benchmarks/requirements.txt
	.venv-bench/bin/python -m benchmarks $(ONLY)

clean:  ## Remove what was built. Marks and your notebooks are kept.
	rm -rf _build

.venv/.readers: requirements.txt pyproject.toml
	$(CHECK_PYTHON)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/.developers: requirements-dev.txt .venv/.readers
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@

node_modules/.ready: package-lock.json .venv/.developers
	$(NODE) npm ci --ignore-scripts --loglevel error
	touch $@

.venv-grader/.ready: requirements-grader.txt
	$(CHECK_PYTHON)
	$(PYTHON) -m venv .venv-grader
	.venv-grader/bin/pip install --quiet -r requirements-grader.txt
	touch $@
