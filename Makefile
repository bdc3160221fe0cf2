PYTHON ?= python3

# A sourced ROS 2 is used if there is one. Otherwise Jazzy comes from wheels.
PLAIN := .venv
TESTING := .venv-$(or $(ROS_DISTRO),wheels)
WITH_ROS := scripts/with_ros.sh $(TESTING)
SOURCES := $(shell find camera_placement config urdf -type f -not -path '*/__pycache__/*')
colcon_build = $(WITH_ROS) env -u MAKEFLAGS colcon --log-base $(TESTING)/$(1)/log build --paths $(2) \
	--build-base $(TESTING)/$(1)/build --install-base $(TESTING)/$(1)/install \
	--cmake-args --no-warn-unused-cli -DPython3_EXECUTABLE="$(CURDIR)/$(TESTING)/bin/python"
PYTEST = $(WITH_ROS) "$(CURDIR)/$(TESTING)/bin/python" -m pytest --numprocesses 2 --dist loadfile --max-worker-restart 0

.PHONY: demo quick test lint ros benchmark clean

demo: $(PLAIN)/installed
	$(PLAIN)/bin/camera-placement demo

# test/ros cannot even be collected without `make ros`.
quick: lint
	$(PYTEST) -m "not slow" --ignore test/ros $(PYTEST_ARGS)

test: $(TESTING)/installed
	$(MAKE) --jobs=2 --output-sync ros lint $(PLAIN)/installed
	$(PYTEST) $(PYTEST_ARGS)

lint: $(TESTING)/installed
	$(TESTING)/bin/ruff check .
	$(TESTING)/bin/ruff format --check .
	$(TESTING)/bin/lint-imports --no-logo
	$(TESTING)/bin/mypy

ros: $(TESTING)/installed
	$(call colcon_build,workspace,.)

benchmark: $(PLAIN)/installed
	$(PLAIN)/bin/python -m pip install --quiet ".[benchmark]"
	$(PLAIN)/bin/python -m benchmarks $(CELL)

clean:
	rm -rf .venv .venv-* build dist install log *.egg-info

# What a user without ROS gets from `pip install .`. setuptools would pack deleted files from an old build/lib.
$(PLAIN)/installed: pyproject.toml setup.py package.xml $(SOURCES)
	test -e $(PLAIN)/bin/python || $(PYTHON) -m venv $(PLAIN)
	rm -rf build/lib
	env -u PYTHONPATH $(PLAIN)/bin/python -m pip install --quiet --no-compile .
	touch $@

# Only the dependencies stay: the package itself comes from the colcon build, or from this checkout.
$(TESTING)/installed: pyproject.toml scripts/ros-jazzy-wheels.txt
	test -e $(TESTING)/bin/python || $(PYTHON) -m venv $(if $(ROS_DISTRO),--system-site-packages) $(TESTING)
	$(TESTING)/bin/python -m pip install --quiet --no-compile ".[test]" $(if $(ROS_DISTRO),,-r scripts/ros-jazzy-wheels.txt)
	$(TESTING)/bin/python -m pip uninstall --quiet --yes camera_placement
ifndef ROS_DISTRO
	touch $(TESTING)/uses-wheels
	$(TESTING)/bin/python scripts/localise_ros_wheels.py
	$(call colcon_build,stand_ins,test/ros/tf2_msgs test/ros/moveit_msgs)
endif
	touch $@
