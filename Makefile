# Shortcuts over CMake and CTest. Each installs the packages that it lacks, saying so first.
#
#   make demo         fits measured data by QN-ES, NEWUOA and BOBYQA
#   make test         runs every test; ARGS go to ctest
#   make cross        builds for other systems, and tests there; SYSTEMS selects, ARGS go to ctest
#   make lint         checks format and style
#   make install      installs into PREFIX
#   make bench        runs the benchmark; ARGS go to bench/run
#   make robustness   rewrites the table in docs/robustness.md
#   make soak         tries 100,000 random problems under ASan and UBSan
#   make deb, wheel   builds a package
#   make nloptr       installs an nloptr that knows NLOPT_LN_QNES
#   make lme4         rewrites the table in docs/r.md
#
# CMAKE_ARGS go to CMake, as in: make test BUILD=build-2.10 CMAKE_ARGS=-DNLOPT_VERSION=2.10.0

BUILD ?= build
PREFIX ?= $(HOME)/.local
TARGETS ?= all
SYSTEMS ?= windows arm musl macos
PYTHON ?= python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
SANITIZERS = address,undefined

# $(call configure,FOLDER,OPTIONS) and $(call compile,FOLDER,TARGETS)
configure = cmake -S . -B $(1) --log-level=NOTICE $(2) $(CMAKE_ARGS)
compile = MAKEFLAGS=--no-print-directory cmake --build $(1) --parallel $(JOBS) --target $(2)

.PHONY: all demo test cross windows-check lint install bench robustness soak deb wheel nloptr lme4 clean
.PHONY: configured configured-for-tests
.NOTPARALLEL:

all: configured
	$(call compile,$(BUILD),all)

demo:
	@scripts/install-packages build
	@test -e $(BUILD)/examples/demo || echo "Building in $(BUILD), which takes a minute or so"
	@$(call configure,$(BUILD),-DBUILD_TESTING=OFF) >/dev/null
	@scripts/quietly env $(call compile,$(BUILD),demo)
	@$(BUILD)/examples/demo $(ARGS)

test: configured-for-tests
	$(call compile,$(BUILD),$(TARGETS))
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error $(ARGS)

cross:
	@scripts/install-packages build $(SYSTEMS)
	BUILD=$(BUILD) JOBS=$(JOBS) PYTHON=$(PYTHON) scripts/cross $(SYSTEMS)

# What CI takes of `make cross`: the libraries compile and link for the least similar system.
windows-check:
	@scripts/install-packages build mingw
	@scripts/cross-libraries windows-imports $(BUILD)-cross/check-libraries
	$(call configure,$(BUILD)-cross/check,-DCMAKE_TOOLCHAIN_FILE=cmake/cross/windows.cmake \
	    -DCMAKE_PREFIX_PATH=$(abspath $(BUILD)-cross/check-libraries) -DQNES_PRIVATE_NUMERICS=OFF \
	    -DCMAKE_BUILD_TYPE=None -DBUILD_TESTING=OFF)
	@scripts/quietly env $(call compile,$(BUILD)-cross/check,all)

lint: configured-for-tests
	@scripts/install-packages lint
	$(call compile,$(BUILD),generate-cpp)
	scripts/lint $(BUILD)

install: all
	cmake --install $(BUILD) --prefix "$(PREFIX)"

bench:
	@scripts/install-packages build python lme4 bench
	bench/run $(ARGS)

robustness:
	@scripts/install-packages build
	$(call configure,$(BUILD),-DBUILD_TESTING=ON)
	$(call compile,$(BUILD),robustness_table)

soak:
	@scripts/install-packages build
	$(call configure,$(BUILD)-sanitized,-DQNES_SANITIZE=$(SANITIZERS))
	$(call compile,$(BUILD)-sanitized,robustness_soak)

deb: all
	@scripts/install-packages deb
	cd $(BUILD) && cpack

wheel:
	@scripts/install-packages build python
	PYTHON=$(PYTHON) packaging/build-wheel

nloptr: all
	@scripts/install-packages r
	packaging/install-nloptr $(BUILD)

lme4: all
	@scripts/install-packages lme4
	$(BUILD)/bin/nlopt-qnes run -- Rscript test/clients/lme4.R docs/r.md

clean:
	rm -rf $(BUILD) $(BUILD)-sanitized $(BUILD)-cross

configured:
	@scripts/install-packages build
	$(call configure,$(BUILD),-DBUILD_TESTING=OFF)

configured-for-tests:
	@scripts/install-packages test
	@$(MAKE) --silent .venv/requirements.txt
	$(call configure,$(BUILD),-DBUILD_TESTING=ON)

.venv/requirements.txt: test/requirements.txt
	@echo "Installing the packages of $< into .venv"
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	cp $< $@
