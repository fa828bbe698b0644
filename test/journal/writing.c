/* Who may write to a journal, and what becomes of it when writing fails. */
#include "check.h"
#include "run.h"

#include <pthread.h>
#ifndef _WIN32
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

typedef struct open_run {
    qnes_journal *journal;
    qnes_solver *solver;
    const double *points;
    size_t count;
} open_run;

/* Opens an empty journal, and asks for its first batch. */
static open_run begin(run_plan plan)
{
    open_run opened = {0};
    save_text("");
    CHECK(!qnes_journal_open(plan.path, &plan.settings, plan.maximize, &opened.journal,
                             &opened.solver, NULL));
    CHECK(!qnes_journal_ask(opened.journal, opened.solver, &opened.points, &opened.count));
    return opened;
}

static void end(open_run opened)
{
    qnes_journal_close(opened.journal);
    qnes_destroy(opened.solver);
}

static void check_refused(run_plan plan, const char *cause)
{
    char *before = load(scratch_path());
    const run_outcome refused = run(plan);
    CHECK(refused.status == QNES_JOURNAL_ERROR && refused.calls == 0);
    CHECK_CONTAINS(refused.error.message, cause);
    CHECK(file_holds(before, strlen(before)));
    free(before);
}

#define CHECK_OTHER_PROBLEM(member, value, cause)                                                  \
    do {                                                                                           \
        run_plan other = usual_plan();                                                             \
        other.member = value;                                                                      \
        check_refused(other, "another problem: " cause);                                           \
    } while (0)

static void test_another_problem(void)
{
    char *text = load(FIXTURE);
    save(text, strlen(text) - 3); /* not even a torn row may be touched */
    CHECK_OTHER_PROBLEM(settings.n, 1, "\"variables\" is 2 in the file and 1 in this run");
    CHECK_OTHER_PROBLEM(settings.residuals, 3, "\"residuals\" is 0 in the file and 3");
    CHECK_OTHER_PROBLEM(maximize, 1, "\"maximize\"");
    free(text);
}

static void test_paths_that_cannot_be_journals(void)
{
    run_plan plan = usual_plan();
    plan.path = ".";
    CHECK_CONTAINS(run(plan).error.message, "cannot open it");
    plan.path = "no-such-folder/run.csv";
    CHECK_CONTAINS(run(plan).error.message, "No such file");
}

static void test_a_path_is_utf8(void)
{
    run_plan plan = usual_plan();
    plan.path = "\xE6\x97\xA5\xE8\xAA\x8C.csv";
    CHECK(run(plan).status == QNES_MAXEVAL_REACHED);
#ifdef _WIN32
    CHECK(_wremove(L"\u65E5\u8A8C.csv") == 0);
#else
    CHECK(remove(plan.path) == 0);
#endif
}

static void test_second_writer(void)
{
    const open_run first = begin(usual_plan());
    check_refused(usual_plan(), "in use by another run");
    CHECK_EQUAL(count_rows(), 0); /* a reader is welcome */
    end(first);
    CHECK_EQUAL(run(usual_plan()).calls, BUDGET);
}

#ifdef _WIN32
static void test_the_file_cannot_be_changed_during_the_run(void)
{
    const open_run opened = begin(usual_plan());
    CHECK(!fopen(scratch_path(), "wb") && remove(scratch_path()) != 0);
    CHECK(rename(scratch_path(), "moved.csv") != 0);
    CHECK(qnes_journal_record(opened.journal, 0, 1, NULL) == QNES_OK);
    end(opened);
    CHECK_EQUAL(count_rows(), 1);
}
#else
/* The zeros take no room on the disk. */
static void test_the_limit_on_size(void)
{
    save_copy_of(FIXTURE);
    CHECK(truncate(scratch_path(), (off_t)QNES_JOURNAL_MAX_BYTES + 1) == 0);
    CHECK_CONTAINS(run(usual_plan()).error.message, "cannot be larger than 100 GB");
    CHECK_EQUAL(count_rows(), -1);
    save_text("");
}

static void test_a_pipe_is_refused(void)
{
    CHECK(remove(scratch_path()) == 0 && mkfifo(scratch_path(), S_IRWXU) == 0);
    CHECK_CONTAINS(run(usual_plan()).error.message, "not a regular file");
    CHECK_EQUAL(count_rows(), -1);
    CHECK(remove(scratch_path()) == 0);
}

static void test_a_second_process_is_refused(void)
{
    const open_run first = begin(usual_plan());
    CHECK_EQUAL(count_rows(), 0); /* a reader does not release the lock */
    const pid_t child = fork();
    if (child == 0)
        _exit(strstr(run(usual_plan()).error.message, "in use") ? EXIT_SUCCESS : EXIT_FAILURE);
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    end(first);
}

#if !UNDER_QEMU /* which ignores MADV_DONTFORK */
static void test_a_forked_worker_does_not_hold_the_lock(void)
{
    const open_run first = begin(usual_plan());
    const pid_t worker = fork();
    if (worker == 0)
        for (;;)
            (void)pause();
    end(first);
    CHECK_EQUAL(run(usual_plan()).calls, BUDGET);
    CHECK(worker > 0 && kill(worker, SIGKILL) == 0 && waitpid(worker, NULL, 0) == worker);
}
#endif

/* An editor keeps the old file as a backup, and writes a new one of the same text. */
static void test_a_file_replaced_during_the_run(void)
{
    const open_run opened = begin(usual_plan());
    char *text = load(scratch_path());
    CHECK(rename(scratch_path(), "backup.csv") == 0);
    save_text(text);
    qnes_error error = {""};
    CHECK(qnes_journal_record(opened.journal, 0, 1, &error) == QNES_JOURNAL_ERROR);
    CHECK_CONTAINS(error.message, "replaced");
    CHECK(rename("backup.csv", scratch_path()) == 0);
    CHECK(qnes_journal_record(opened.journal, 0, 1, &error) == QNES_OK);
    end(opened);
    free(text);
}

static void test_a_file_changed_during_the_run(void)
{
    const open_run opened = begin(usual_plan());
    char *text = load(scratch_path());
    qnes_error error;
    save_text("edited");
    CHECK(qnes_journal_record(opened.journal, 0, 1, &error) == QNES_JOURNAL_ERROR);
    CHECK(file_holds("edited", strlen("edited")));
    save_text(text);
    CHECK(remove(scratch_path()) == 0);
    CHECK(qnes_journal_record(opened.journal, 0, 1, &error) == QNES_JOURNAL_ERROR);
    CHECK_CONTAINS(error.message, "deleted during the run");
    end(opened);
    free(text);
}

/* Like a full disk, a limit on file size cuts one write short and fails the next. */
static run_outcome run_with_room_for(rlim_t bytes)
{
    struct rlimit usual;
    CHECK(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    (void)setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, usual.rlim_max});
    const run_outcome outcome = run(usual_plan());
    CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
    return outcome;
}

static void test_full_disk(void)
{
    const run_outcome expected = run_without_journal(usual_plan());
    for (rlim_t room = 0; room < 2000; room += 97) {
        save_text("");
        const run_outcome failed = run_with_room_for(room);
        CHECK(failed.status == QNES_JOURNAL_ERROR);
        CHECK_CONTAINS(failed.error.message, "cannot write to it: File too large");
        char *text = load(scratch_path());
        CHECK(failed.calls == 0 ? text[0] == '\0' : text[strlen(text) - 1] == '\n');
        CHECK_EQUAL(count_rows(), failed.calls - 1);
        CHECK(same_result(run(usual_plan()), expected));
        free(text);
    }
}
#endif

static void test_misuse(void)
{
    const run_plan plan = usual_plan();
    open_run opened = begin(plan);
    double value = 0;
    CHECK(!qnes_journal_recall(opened.journal, 0, &value));
    CHECK(!qnes_journal_recall(opened.journal, SIZE_MAX, &value));
    CHECK(qnes_journal_record(opened.journal, opened.count, 1, NULL) == QNES_WRONG_ORDER);
    CHECK(qnes_journal_record(opened.journal, 0, 1, NULL) == QNES_OK);
    CHECK(qnes_journal_record(opened.journal, 0, 1, NULL) == QNES_WRONG_ORDER);
    CHECK(qnes_journal_ask(opened.journal, NULL, NULL, NULL) == QNES_INVALID_ARGS);
    CHECK_EQUAL(count_rows(), 1);
    end(opened);
    CHECK(qnes_journal_open(plan.path, NULL, 0, &opened.journal, &opened.solver, NULL) < 0);
    CHECK(!opened.journal && !opened.solver);
    CHECK(qnes_journal_open(plan.path, &plan.settings, 0, NULL, NULL, NULL) == QNES_INVALID_ARGS);
    CHECK(qnes_journal_read(NULL, NULL, NULL, NULL) == QNES_INVALID_ARGS);
}

enum {
    THREADS = 8,
    CROWD = 400
};

/* Every thread offers every point, and each must be written once. */
static void *record_all(void *argument)
{
    const open_run *opened = argument;
    for (size_t i = 0; i < opened->count; i++)
        (void)qnes_journal_record(opened->journal, i, (double)i, NULL);
    return NULL;
}

static void keep_last_value(const qnes_journal_row *row, void *value)
{
    *(double *)value = row->maximize ? row->value : NAN;
}

static void test_threads_record_a_maximisation(void)
{
    static const double values[CROWD];
    run_plan plan = usual_plan();
    plan.maximize = 1;
    plan.settings.variant = QNES_VARIANT_HEES;
    plan.settings.population = CROWD;
    plan.settings.maxeval = 0;
    open_run opened = begin(plan);
    while (opened.count < CROWD && !qnes_tell(opened.solver, values, opened.count))
        (void)qnes_journal_ask(opened.journal, opened.solver, &opened.points, &opened.count);

    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, record_all, &opened) == 0);
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(opened.count >= CROWD && count_rows() == (long)opened.count);
    double last = 0;
    CHECK(qnes_journal_read(plan.path, keep_last_value, &last, NULL) == QNES_OK);
    CHECK_EQUAL(last, 1 - (double)opened.count);
    end(opened);
}

int main(void)
{
    RUN(test_another_problem);
    RUN(test_paths_that_cannot_be_journals);
    RUN(test_second_writer);
    RUN(test_a_path_is_utf8);
#ifdef _WIN32
    RUN(test_the_file_cannot_be_changed_during_the_run);
#else
    RUN(test_the_limit_on_size);
    RUN(test_a_pipe_is_refused);
    RUN(test_a_second_process_is_refused);
    RUN(test_a_file_replaced_during_the_run);
    RUN(test_a_file_changed_during_the_run);
    RUN(test_full_disk);
#if !UNDER_QEMU
    RUN(test_a_forked_worker_does_not_hold_the_lock);
#endif
#endif
    RUN(test_misuse);
    RUN(test_threads_record_a_maximisation);
    return check_summary();
}
