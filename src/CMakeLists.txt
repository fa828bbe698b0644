add_library(qnes_objects OBJECT
    confirm.c create.c finish.c hessian.c push.c restart.c settings.c solver.c space.c start.c
    status.c strategy.c tolerance.c
    evolution/curvature.c evolution/evolution.c evolution/offspring.c evolution/progress.c
    evolution/recombination.c evolution/step_size.c evolution/switch.c evolution/wall.c
    newton/bounds.c newton/ending.c newton/frame.c newton/line_search.c newton/model.c
    newton/newton.c newton/noise.c newton/pace.c newton/scaling.c newton/secant.c
    newton/setback.c newton/survey.c newton/valley.c)
set_target_properties(qnes_objects PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    C_VISIBILITY_PRESET hidden)
target_include_directories(qnes_objects PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(qnes_objects PRIVATE qnes_numerics qnes_warnings)
add_subdirectory(journal)

add_library(qnes SHARED $<TARGET_OBJECTS:qnes_objects>)
set_target_properties(qnes PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(qnes PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(qnes PRIVATE qnes_numerics Threads::Threads)
