# What the wheel takes from the build. pyproject.toml adds the sources of the qnes module.
if(QNES_NLOPT_VERSION VERSION_LESS 2.10)
    message(FATAL_ERROR "The wheel needs NLopt 2.10 or later, which supports numpy 2.")
endif()
if(NOT TARGET nlopt_python)
    message(FATAL_ERROR "NLopt's binding needs SWIG, numpy and Python's headers (python3-dev).")
endif()

# One wheel serves all the releases of Python and numpy that pyproject.toml names.
target_compile_definitions(nlopt_python PRIVATE NPY_TARGET_VERSION=NPY_1_21_API_VERSION
    $<$<BOOL:${SKBUILD_SABI_COMPONENT}>:Py_LIMITED_API=0x03090000>)

# A wheel holds no links, so the libraries go without versions. The fork takes a name of its own,
# lest another package's libnlopt, loaded earlier, be taken for it.
foreach(property VERSION SOVERSION)
    set_property(TARGET nlopt qnes PROPERTY ${property})
endforeach()
set_target_properties(nlopt PROPERTIES OUTPUT_NAME nlopt-qnes)
set_target_properties(nlopt nlopt_python qnes PROPERTIES INSTALL_RPATH ${QNES_OWN_FOLDER})

get_target_property(python_half nlopt_python SWIG_SUPPORT_FILES)
install(FILES ${python_half} DESTINATION nlopt COMPONENT wheel)
install(FILES nlopt_init.py RENAME __init__.py DESTINATION nlopt COMPONENT wheel)
install(FILES launch.py RENAME _launch.py DESTINATION nlopt COMPONENT wheel)

# Leaves out Windows' import libraries.
function(install_into_package folder)
    install(TARGETS ${ARGN}
        RUNTIME DESTINATION ${folder} COMPONENT wheel LIBRARY DESTINATION ${folder} COMPONENT wheel)
endfunction()

install_into_package(nlopt nlopt nlopt_python launcher)
if(TARGET launcher_module)
    install_into_package(nlopt launcher_module)
endif()
install_into_package(qnes qnes)
install_notices(nlopt/notices COMPONENT wheel)
