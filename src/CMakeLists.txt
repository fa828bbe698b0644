add_library(qnes_objects OBJECT
    run/best.c run/bound_trial.c run/coordinate_search.c run/create.c run/derivatives.c
    run/idle_variables.c run/polytope.c run/presolve.c run/restart.c run/result.c run/sensitivity.c
    run/settings.c run/solver.c run/stages.c run/status.c
    strategy/augmented_lagrangian.c strategy/incumbent.c strategy/start.c strategy/strategy.c
    strategy/verification.c
    model/convergence.c model/diagnosis.c model/fit.c model/geometry.c model/initial_design.c
    model/merit.c model/model.c model/noise_probe.c model/outputs.c model/shape.c model/step.c
    model/surrogate.c model/trust_region.c
    secant/bounds.c secant/ending.c secant/hessian_estimate.c secant/iteration.c
    secant/line_search.c secant/metric.c secant/noise.c secant/pace.c secant/scaling.c
    secant/secant.c secant/setback.c secant/update.c secant/valley.c
    evolution/curvature.c evolution/evolution.c evolution/offspring.c evolution/progress.c
    evolution/recombination.c evolution/step_size.c evolution/switch.c evolution/wall.c
    ground/active_set.c ground/ball.c ground/constraints.c ground/frame.c ground/jacobian.c
    ground/noise_estimate.c ground/space.c ground/stopping_test.c ground/tolerance.c)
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
