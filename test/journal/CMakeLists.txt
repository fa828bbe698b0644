add_library(journal_run STATIC run.c)
target_link_libraries(journal_run PUBLIC qnes test_support Threads::Threads)
target_compile_definitions(journal_run PUBLIC
    _DEFAULT_SOURCE
    SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/"
    LOCALES="${CMAKE_CURRENT_BINARY_DIR}")

qnes_add_test(journal_resume SOURCES resume.c LIBRARIES journal_run)
qnes_add_test(journal_diverge SOURCES diverge.c LIBRARIES journal_run)
qnes_add_test(journal_verify SOURCES verify.c LIBRARIES journal_run)
qnes_add_test(journal_constraints SOURCES constraints.c LIBRARIES journal_run)
qnes_add_test(journal_residuals SOURCES residuals.c LIBRARIES journal_run)
qnes_add_test(journal_warm_start SOURCES warm_start.c LIBRARIES journal_run)
qnes_add_test(journal_format SOURCES format.c LIBRARIES journal_run)
qnes_add_test(journal_writing SOURCES writing.c LIBRARIES journal_run)
qnes_add_test(journal_mutations SOURCES mutations.c fuzz.c LIBRARIES journal_run)

# A locale with a decimal comma, compiled here because a Linux may have none.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    add_test(NAME journal_locale
             COMMAND localedef -i de_DE -f ISO-8859-1 ${CMAKE_CURRENT_BINARY_DIR}/de_DE)
    set_tests_properties(journal_locale PROPERTIES FIXTURES_SETUP decimal_comma)
    set_tests_properties(journal_format PROPERTIES FIXTURES_REQUIRED decimal_comma)
endif()

if(QNES_SANITIZE MATCHES fuzzer-no-link)
    add_executable(journal_fuzzer fuzz.c)
    target_link_libraries(journal_fuzzer PRIVATE journal_run -fsanitize=fuzzer)
endif()
