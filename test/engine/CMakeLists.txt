add_library(engine_support STATIC dense.c functions.c)
target_include_directories(engine_support PUBLIC
    ../robust ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(engine_support PUBLIC robust_support)

# These look inside the engine, whose internal functions no library exports.
foreach(topic evolution control)
    qnes_add_test(engine_${topic} SOURCES test_${topic}.c stepper.c
        LIBRARIES qnes_objects engine_support)
endforeach()
foreach(topic model secant space)
    qnes_add_test(engine_${topic} SOURCES test_${topic}.c LIBRARIES qnes_objects engine_support)
endforeach()

add_test(NAME engine_floors COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/test_floors.cmake)

qnes_add_test(engine_convergence SOURCES test_convergence.c stepper.c LIBRARIES qnes engine_support)
