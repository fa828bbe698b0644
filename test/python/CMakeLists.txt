set(environment
    OPENBLAS_NUM_THREADS=1
    PYTHONDONTWRITEBYTECODE=1
    PYTHONPATH=${PROJECT_SOURCE_DIR}/python
    QNES_LIBRARY=$<TARGET_FILE:qnes>)
add_test(NAME qnes_module
         COMMAND ${QNES_PYTHON} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(qnes_module PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
