foreach(topic numerics packages sources)
    add_test(NAME install_${topic}
        COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${topic}
            ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${QNES_NLOPT_VERSION})
endforeach()
