# Defines qnes_warnings, which this project's targets link and NLopt's do not, and applies
# QNES_SANITIZE to all of them.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)

add_library(qnes_warnings INTERFACE)
target_compile_options(qnes_warnings INTERFACE
    "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wpedantic>"
    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes;-Wvla>"
    "$<$<BOOL:${QNES_WERROR}>:-Werror>")

if(QNES_SANITIZE)
    add_compile_options(
        -fsanitize=${QNES_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g
        -UNDEBUG)
    add_link_options(-fsanitize=${QNES_SANITIZE})
endif()
