# ament_python cannot generate an action, so this Python package is built with ament_cmake.
cmake_minimum_required(VERSION 3.16)
project(camera_placement)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(sensor_msgs REQUIRED)
find_package(trajectory_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS action/*.action msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES geometry_msgs sensor_msgs trajectory_msgs)

# Most of the build would be reading the same standard headers again for every message.
# A unity build is no way out: the generated sources do not compile as one.
foreach(kind cpp fastrtps_c fastrtps_cpp introspection_cpp)
  set(library ${PROJECT_NAME}__rosidl_typesupport_${kind})
  if(TARGET ${library})
    target_precompile_headers(${library} PRIVATE
      <algorithm> <array> <codecvt> <functional> <locale> <map> <memory> <sstream> <string> <vector>)
  endif()
endforeach()

# CMake refuses to export an include folder from inside the source tree, which is where NumPy's is when the
# virtual environment lives in this checkout.
set(bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${bindings})
  get_target_property(folders ${bindings} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders)
    list(TRANSFORM folders REPLACE "^/.+" "$<BUILD_INTERFACE:\\0>")
    set_target_properties(${bindings} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
  endif()
endif()

# rosidl installs a Python package of this name, with its own __init__.py. Our modules go in beside it,
# because the targets of ament_python_install_package would clash with rosidl's.
ament_get_python_install_dir(python_dir)
file(GLOB_RECURSE modules RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  "${PROJECT_NAME}/*.py" "${PROJECT_NAME}/report/page/assets/*")
list(REMOVE_ITEM modules "${PROJECT_NAME}/__init__.py")
foreach(module IN LISTS modules)
  get_filename_component(folder "${module}" DIRECTORY)
  install(FILES "${module}" DESTINATION "${python_dir}/${folder}")
endforeach()

# colcon never removes what an earlier build installed, and a folder that is gone would hide a module of its name.
string(CONFIGURE [[
  set(site "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/@python_dir@")
  file(GLOB_RECURSE installed RELATIVE "${site}" "${site}/@PROJECT_NAME@/*.py")
  list(FILTER installed EXCLUDE REGEX "^@PROJECT_NAME@/(action|msg|srv)/")
  foreach(module IN LISTS installed)
    if(NOT EXISTS "@PROJECT_SOURCE_DIR@/${module}")
      file(REMOVE "${site}/${module}")
    endif()
  endforeach()
]] remove_old_modules @ONLY)
install(CODE "${remove_old_modules}")

install(PROGRAMS scripts/scene_node scripts/optimizer_node scripts/camera-placement examples/place_cameras.py
  DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS scripts/camera-placement DESTINATION bin)
install(DIRECTORY config launch rviz urdf DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
  # The Python on PATH has this package's dependencies, and CMake's own may not. The tests start the installed nodes.
  find_package(ament_cmake_test REQUIRED)
  set(results "${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/ros.xunit.xml")
  ament_add_test(ros
    COMMAND /usr/bin/env python3 -m pytest test/ros -p no:cacheprovider "--junit-xml=${results}"
    RESULT_FILE "${results}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    TIMEOUT 1800)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
