add_library(qnes_objects OBJECT
    run/best.c run/create.c run/fence.c run/hessian.c run/restart.c run/result.c run/settings.c
    run/snap.c run/solver.c run/status.c
    run/sweep.c run/jacobian.c
    strategy/course.c strategy/gauge.c strategy/lagrangian.c
    strategy/confirm.c strategy/push.c strategy/start.c strategy/strategy.c
    evolution/curvature.c evolution/evolution.c evolution/offspring.c evolution/progress.c
    evolution/recombination.c evolution/step_size.c evolution/switch.c evolution/wall.c
    model/calibration.c model/jump.c model/lookout.c model/model.c model/plan.c model/proof.c
    model/radius.c model/surface.c
    secant/bounds.c secant/ending.c secant/iteration.c secant/line_search.c
    secant/metric.c secant/noise.c secant/pace.c secant/refinement.c secant/scaling.c
    secant/secant.c secant/setback.c secant/survey.c secant/update.c secant/valley.c
    sqp/merit.c sqp/models.c sqp/opening.c sqp/outlook.c sqp/sqp.c sqp/step.c sqp/watch.c
    ground/ball.c ground/chart.c ground/claim.c ground/constraints.c ground/fit.c ground/frame.c
    ground/region.c ground/space.c ground/tolerance.c)
set_target_properties(qnes_objects PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    C_VISIBILITY_PRESET hidden)
target_include_directories(qnes_objects PRIVATE . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(qnes_objects PRIVATE qnes_numerics qnes_warnings)
add_subdirectory(journal)

add_library(qnes SHARED $<TARGET_OBJECTS:qnes_objects>)
set_target_properties(qnes PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(qnes PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(qnes PRIVATE qnes_numerics Threads::Threads)
