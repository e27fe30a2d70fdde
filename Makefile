PYTHON ?= python3
VENV ?= .venv
TESTS ?= tests
BIN := $(abspath $(VENV))/bin
SOURCES := setup.cfg setup.py pyproject.toml $(shell find spacy_gramind -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
# Runs a command inside the environment, as `spacy project` needs.
RUN := PATH="$(BIN):$$PATH"
# Each of the two workers gets one core.
PYTEST := OMP_NUM_THREADS=1 python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# What the `trf` extra holds. To name the extra would compile the package again.
TRF = $$(sed -n '/^trf =/,/^[a-z]/s/^  *//p' setup.cfg)

.PHONY: demo test wheel-windows test-windows test-wheel test-trf lint lowest sanitize

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/demo: $(SOURCES) | $(VENV)/pyvenv.cfg
	$(RUN) python -m pip install --quiet --editable '.[project]'
	touch $@

$(VENV)/dev: $(SOURCES) | $(VENV)/pyvenv.cfg
	$(RUN) python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/demo

demo: $(VENV)/demo
	$(RUN) python -m spacy project run all
	@printf "\nThe parser that was just trained on the starter treebank:\n"
	@echo "The old ferry leaves the harbour at noon." | $(RUN) gramind parse --model training/pipeline
	@printf "\nThe bundled English model:\n"
	@echo "Parsers that run on a laptop are easy to like." | $(RUN) gramind draw

test: $(VENV)/dev
	$(RUN) $(PYTEST)

# Builds a wheel from the sdist, and runs it without a compiler.
test-wheel: $(VENV)/dev
	$(RUN) python -m pytest tests/test_wheel.py

wheel-windows: $(VENV)/dev
	$(RUN) scripts/windows.sh wheel

# Installs that wheel under Wine, and runs the tests there. TESTS names a part of them.
test-windows: wheel-windows
	$(RUN) scripts/windows.sh install
	$(RUN) OMP_NUM_THREADS=1 scripts/windows.sh python -m pytest $(TESTS)

# The tests that `make test` skips without the `trf` extra.
test-trf: $(VENV)/dev
	$(RUN) python -m pip install --quiet $(TRF)
	$(RUN) $(PYTEST) -k "transformer or test_trf_model"

build/eslint:
	npm install --silent --prefix $@ eslint@9 @eslint/js@9 globals@15

lint: $(VENV)/dev build/eslint
	build/eslint/node_modules/.bin/eslint spacy_gramind/annotator/static
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) mypy --strict --follow-imports silent tests/user_program.py
	$(RUN) lint-imports --no-cache

# A short test of an installed copy, on the lowest versions that setup.cfg allows.
lowest:
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) scripts/lowest_versions.py > build/lowest/versions.txt
	build/lowest/bin/python -m pip install --quiet --constraint build/lowest/versions.txt . pytest
	cp tests/test_short.py build/lowest/
	cd build/lowest && bin/python -m pytest -q -c /dev/null --rootdir . test_short.py

sanitize: $(VENV)/dev
	$(RUN) bash scripts/sanitize.sh
