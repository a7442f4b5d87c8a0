# Short for `python tasks.py …`, which needs no make.
PYTHON ?= python3

.PHONY: run test soak lint

run test soak:
	$(PYTHON) tasks.py $@ $(ARGS)

lint:
	$(PYTHON) tasks.py tools
	bash .ci/lint
