"""nlopt-qnes run and compare, on a C program that is linked to the distribution's NLopt."""

import contextlib
import csv
import os
import pty
import re
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import (
    HERE,
    LAUNCHER,
    LIBRARIES,
    NOT_REDIRECTED,
    PREFIX,
    SYSTEM_PYTHON,
    ClientTest,
    require,
    succeeds,
)

LAUNCHER_FAILED = 125
RUN = (LAUNCHER, "run", "--")
COMPARE = (LAUNCHER, "compare", "--")
PROGRAMS = tempfile.TemporaryDirectory()


def compile_program(name, *flags):
    path = Path(PROGRAMS.name, name)
    subprocess.run(["cc", HERE / "program.c", "-o", path, *flags], check=True)
    return path


def setUpModule():
    global PROGRAM, WITH_FORK
    PROGRAM = compile_program("program", "-lnlopt")
    WITH_FORK = compile_program("with-fork", f"-L{LIBRARIES}", f"-Wl,-rpath,{LIBRARIES}", "-lnlopt")
    unittest.addModuleCleanup(PROGRAMS.cleanup)


class Run(ClientTest):
    def test_powells_solvers_become_qnes(self):
        qnes = self.call(WITH_FORK, "LN_QNES").stdout
        for name in "LN_NEWUOA", "LN_NEWUOA_BOUND", "LN_BOBYQA":
            done = self.call(*RUN, PROGRAM, name)
            self.assertEqual((done.stdout, done.stderr), (qnes, ""))
            self.assertNotEqual(self.call(PROGRAM, name).stdout, qnes)

    def test_program_that_names_qnes_gets_it_without_a_complaint(self):
        done = self.call(*RUN, PROGRAM, "LN_QNES")
        self.assertEqual((done.stdout, done.stderr), (self.call(WITH_FORK, "LN_QNES").stdout, ""))
        compared = self.call(*COMPARE, PROGRAM, "LN_QNES", status=LAUNCHER_FAILED)
        self.assertIn("LN_QNES runs QN-ES already", compared.stderr)

    def test_local_optimiser_is_replaced(self):
        done = self.call(*RUN, PROGRAM, "AUGLAG")
        self.assertEqual(done.stderr, "")
        self.assertNotEqual(done.stdout, self.call(PROGRAM, "AUGLAG").stdout)

    def test_list_comes_from_option_then_environment(self):
        qnes = self.call(WITH_FORK, "LN_QNES").stdout
        self.environment["NLOPT_QNES_REPLACE"] = "nlopt_ln_sbplx"
        self.assertEqual(self.call(*RUN, PROGRAM, "LN_SBPLX").stdout, qnes)
        both = "LN_COBYLA", "LN_SBPLX"
        done = self.call(LAUNCHER, "run", "--replace", "ln_cobyla", PROGRAM, *both)
        self.assertEqual(done.stdout, qnes + self.call(PROGRAM, "LN_SBPLX").stdout)

    def test_arguments_streams_and_status_pass_through(self):
        script = f'{PROGRAM} LN_BOBYQA >/dev/null; cat; printf "[%s]" "$@"; echo e >&2; exit 42'
        done = self.call(*RUN, "sh", "-c", script, "sh", "a b", "", "--csv", input="i", status=42)
        self.assertEqual((done.stdout, done.stderr), ("i[a b][][--csv]", "e\n"))

    def test_death_by_signal_passes_through(self):
        self.call(*RUN, "sh", "-c", "kill -TERM $$", status=-signal.SIGTERM)
        self.call(*RUN, "sh", "-c", "kill -KILL $$", status=-signal.SIGKILL)

    def test_status_survives_ignored_child_signal(self):
        self.call("env", "--ignore-signal=CHLD", *RUN, "sh", "-c", "exit 3", status=3)

    def test_all_replaces_the_other_local_algorithms_too(self):
        names = "LN_BOBYQA", "LN_COBYLA", "LN_NELDERMEAD", "LN_SBPLX", "LN_PRAXIS"
        done = self.call(LAUNCHER, "run", "--replace", "all", PROGRAM, *names)
        self.assertEqual(done.stdout, len(names) * self.call(WITH_FORK, "LN_QNES").stdout)

    def test_call_that_never_returns_counts_as_redirected(self):
        self.assertEqual(self.call(*RUN, PROGRAM, "exit", status=3).stderr, "")

    def test_libraries_with_static_thread_local_storage(self):
        qnes = self.call(WITH_FORK, "LN_QNES").stdout
        libraries = []
        for size in 4096, 20_000, 300_000:
            source = f'__thread char big{size}[{size}] __attribute__((tls_model("initial-exec")));'
            source += f"char *get{size}(void) {{ return big{size}; }}"
            libraries.append(self.folder / f"libbig{size}.so")
            self.call("cc", "-shared", "-fPIC", "-xc", "-", "-o", libraries[-1], input=source)
            program = compile_program("big", "-Wl,--no-as-needed", *libraries, "-lnlopt")
            for command in [program], ["sh", "-c", '"$0" "$1"', program]:
                done = self.call(*RUN, *command, "LN_BOBYQA")
                self.assertEqual((done.stdout, done.stderr), (qnes, ""))

    def test_thread_with_the_smallest_stack(self):
        source = """
            #include <limits.h>
            #include <pthread.h>
            static void *idle(void *data) { return data; }
            int main(void) {
                pthread_t thread;
                pthread_attr_t small;
                pthread_attr_init(&small);
                pthread_attr_setstacksize(&small, PTHREAD_STACK_MIN);
                return pthread_create(&thread, &small, idle, 0);
            }"""
        self.call("cc", "-pthread", "-xc", "-", "-o", "small", input=source)
        self.call(*RUN, "./small")

    def test_installation_may_move_and_be_linked_to(self):
        moved = shutil.copytree(PREFIX, self.folder / "a folder", symlinks=True)
        (self.folder / "link").symlink_to(moved / "bin/nlopt-qnes")
        self.assertEqual(self.call("./link", "run", PROGRAM, "LN_BOBYQA").stderr, "")
        for library in moved.rglob("libnlopt.so*"):
            library.unlink()
        done = self.call("./link", "run", PROGRAM, status=LAUNCHER_FAILED)
        self.assertIn("installation is incomplete", done.stderr)

    def test_no_temporary_file_is_left(self):
        scratch = self.folder / "scratch"
        scratch.mkdir()
        self.environment["TMPDIR"] = "scratch"
        self.assertEqual(self.call(*RUN, "env", "-C", "/", PROGRAM, "LN_BOBYQA").stderr, "")
        self.call(*COMPARE, PROGRAM, "LN_BOBYQA")
        self.call(*RUN, "sh", "-c", "kill -TERM $$", status=-signal.SIGTERM)
        self.call(*RUN, "./absent", status=127)
        self.assertEqual(list(scratch.iterdir()), [])

    def test_bad_requests_are_refused_before_the_program_starts(self):
        for arguments, message in [
            ([], "run or compare"),
            (["walk", "--", "echo"], "unknown subcommand walk"),
            (["run"], "no command"),
            (["run", "--fast", "--", "echo"], "unknown option --fast"),
            (["run", "--csv", "--", "echo"], "only compare"),
            (["compare", "--journal", "run.csv", "--", "echo"], "only run"),
            (["run", "--journal=", "echo"], "no file"),
            (["run", "--journal", "absent/run.csv", "echo"], "journal in absent/run.csv: No such"),
            (["run", "--replace"], "a value must follow"),
            (["run", "--replace=", "echo"], "no algorithm"),
            (["compare", "--replace", "LN_NEWUOA,LN_BOBYQUA", "--", "echo"], "LN_BOBYQUA"),
        ]:
            done = self.call(LAUNCHER, *arguments, status=LAUNCHER_FAILED)
            self.assertIn(message, done.stderr)
            self.assertEqual(done.stdout, "")
        self.assertIn("cannot run ./absent", self.call(*RUN, "./absent", status=127).stderr)
        self.assertIn("cannot run ./examples", self.call(*RUN, "./examples", status=126).stderr)

    def test_help_and_version(self):
        self.assertIn("--replace", self.call(LAUNCHER, "--help").stdout)
        self.assertRegex(self.call(LAUNCHER, "--version").stdout, r"nlopt-qnes \d.* NLopt 2\.\d")


class Journal(ClientTest):
    KEEP = (LAUNCHER, "run", "--replace", "all", "--journal", "run.csv", "--")

    def journals(self):
        return sorted(path.name for path in self.folder.glob("run*.csv"))

    def check_resumes(self, *command, journals):
        """The program dies in the fifth evaluation of its second call, and is run again."""
        plain = self.call(*RUN, PROGRAM, "max", "LN_BOBYQA").stdout.split()
        died = self.call(*command, "max", "exit", status=3)
        self.assertEqual(died.stdout.split(), plain[:2])
        done = self.call(*command, "max", "LN_BOBYQA")
        owed = str(1 + int(plain[2]) - 4)
        self.assertEqual((done.stdout.split(), done.stderr), (["1", plain[1], owed, plain[3]], ""))
        self.assertEqual(self.journals(), journals)

    def test_flag(self):
        self.check_resumes(*self.KEEP, PROGRAM, journals=["run-2.csv", "run.csv"])

    def test_variable_needs_no_launcher(self):
        variables = "NLOPT_QNES_JOURNAL=run.csv", "NLOPT_QNES_REPLACE=all"
        self.check_resumes("env", *variables, WITH_FORK, journals=["run-2.csv", "run.csv"])

    def test_processes_share_one_series_wherever_they_work(self):
        script = f'cd examples; for name; do {PROGRAM} "$name" || exit; done'
        command = "env", "NLOPT_QNES_JOURNAL=run", *RUN, "sh", "-c", script, "sh"
        self.check_resumes(*command, journals=[])
        self.assertTrue((self.folder / "run-2").exists())

    def test_messages_that_the_program_drops_are_shown(self):
        self.call(*self.KEEP, PROGRAM, "LN_BOBYQA")
        refused = self.call(*self.KEEP, PROGRAM, "max", status=1)
        self.assertRegex(refused.stderr, "^nlopt-qnes: journal .*run.csv: belongs to another")
        self.assertEqual(self.call(*self.KEEP, PROGRAM, "LN_BOBYQA").stderr, "")
        self.assertIn("AUGLAG keeps no journal", self.call(*self.KEEP, PROGRAM, "AUGLAG").stderr)

    def test_compare_keeps_none(self):
        self.environment["NLOPT_QNES_JOURNAL"] = "run.csv"
        self.call(*COMPARE, PROGRAM, "LN_BOBYQA")
        self.assertEqual(self.journals(), [])


class Signals(ClientTest):
    # Says when it is ready, and then names each signal that it gets, up to SIGTERM.
    LISTENER = """
import signal
signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
print("ready", flush=True)
while (number := signal.sigwait(signal.valid_signals())) != signal.SIGTERM:
    print(number.name, flush=True)
raise SystemExit(9)
"""

    @contextlib.contextmanager
    def listener(self, *launch, stdin=subprocess.DEVNULL):
        command = [*launch, SYSTEM_PYTHON, "-c", self.LISTENER]
        streams = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        environment = {**self.environment, "TMPDIR": str(self.folder)}
        with subprocess.Popen(command, env=environment, text=True, **streams) as launcher:
            try:
                self.assertEqual(launcher.stdout.readline(), "ready\n")
                yield launcher
            finally:
                launcher.kill()

    def test_signals_reach_the_program(self):
        with self.listener(*RUN) as launcher:
            for number in signal.SIGINT, signal.SIGHUP, signal.SIGUSR1:
                launcher.send_signal(number)
                self.assertEqual(launcher.stdout.readline(), f"{number.name}\n")
            launcher.terminate()
            self.assertEqual(launcher.wait(), 9)

    def test_control_c_arrives_once(self):
        keyboard, terminal = pty.openpty()
        with self.listener("setsid", "--ctty", *RUN, stdin=terminal) as launcher:
            os.write(keyboard, b"\x03")
            self.assertEqual(launcher.stdout.readline(), "SIGINT\n")
            launcher.terminate()
            self.assertNotIn("SIGINT", launcher.stdout.read())
        os.close(keyboard)
        os.close(terminal)

    def test_program_does_not_outlive_a_killed_launcher(self):
        with self.listener(*RUN) as launcher:
            launcher.kill()
            self.assertEqual(launcher.communicate(timeout=60)[0], "")

    def test_interrupted_comparison_starts_no_second_run(self):
        with self.listener(*COMPARE) as launcher:
            launcher.terminate()
            self.assertEqual(launcher.communicate(timeout=60)[0], "")
            self.assertEqual(launcher.returncode, 9)


class NothingRedirected(ClientTest):
    def check_reason(self, reason, *command):
        for launch, status in (RUN, 0), (COMPARE, LAUNCHER_FAILED):
            errors = self.call(*launch, *command, status=status).stderr
            self.assertIn(NOT_REDIRECTED, errors)
            self.assertRegex(errors, reason)

    def test_no_nlopt(self):
        self.check_reason("true loaded no NLopt", "true")

    def test_no_optimisation(self):
        self.check_reason("loaded NLopt, but no optimisation", PROGRAM)

    def test_another_algorithm(self):
        self.check_reason("asked for LN_COBYLA", PROGRAM, "LN_COBYLA")

    def test_cleared_environment(self):
        self.check_reason("cleared environment", "env", "-i", PROGRAM, "LN_BOBYQA")

    def test_static_nlopt(self):
        parts = "BUILD_SHARED_LIBS", "NLOPT_CXX", "NLOPT_PYTHON", "NLOPT_SWIG", "NLOPT_OCTAVE"
        options = ["-DCMAKE_BUILD_TYPE=Debug", *(f"-D{part}=OFF" for part in parts)]
        self.environment["CMAKE_POLICY_VERSION_MINIMUM"] = "3.5"
        self.call("cmake", "-S", os.environ["CLIENTS_UNPATCHED_NLOPT"], "-B", "nlopt", *options)
        self.call("cmake", "--build", "nlopt", "--parallel", "2")
        flags = "-s", self.folder / "nlopt/libnlopt.a", "-lm"

        program = compile_program("embedded", *flags)
        self.check_reason("embedded has NLopt linked statically", "env", program, "LN_BOBYQA")

        compile_program("static", "-static", *flags)
        self.environment["PATH"] += f":{PROGRAMS.name}"
        self.check_reason("static has NLopt linked statically", "static", "LN_BOBYQA")


class OtherLibraries(ClientTest):
    def program_on(self, name, without=None):
        """A program on a copy of the distribution's NLopt under another name."""
        library = self.folder / name
        functions = set(re.findall(r"\bnlopt_\w+", (HERE / "program.c").read_text()))
        stubs = "".join(f"void {function}(void) {{}}" for function in functions)
        self.call("cc", "-shared", f"-Wl,-soname,{name}", "-xc", "-", "-o", library, input=stubs)
        program = compile_program("other", library, "-Wl,-rpath," + str(self.folder))
        code = Path(self.call("cc", "-print-file-name=libnlopt.so").stdout.strip()).read_bytes()
        library.write_bytes(code.replace(without, without.lower()) if without else code)
        return program

    def test_both_versions_and_a_wheels_copy_are_replaced(self):
        qnes = self.call(WITH_FORK, "LN_QNES").stdout
        for name in "libnlopt.so.0", "libnlopt.so.1", "libnlopt-a885d17a.so.1.1.0":
            program = self.program_on(name)
            self.assertNotEqual(self.call(program, "LN_BOBYQA").stdout, qnes)
            done = self.call(*RUN, program, "LN_BOBYQA")
            self.assertEqual((done.stdout, done.stderr), (qnes, ""), name)

    def test_unknown_version_is_left_alone(self):
        done = self.call(*RUN, self.program_on("libnlopt.so.7"), "LN_BOBYQA")
        self.assertRegex(done.stderr, r"libnlopt.so.7 is another version.*NLOPT_VERSION")

    def test_release_with_other_numbers_is_left_alone(self):
        program = self.program_on("libnlopt.so.0", without=b"LD_LBFGS_NOCEDAL")
        done = self.call(*RUN, program, "LN_BOBYQA")
        self.assertEqual(done.stdout, self.call(program, "LN_BOBYQA").stdout)
        self.assertIn("holds NLopt 2.9", done.stderr)

    def test_advice_for_another_name_works(self):
        program = self.program_on("libvendored_nlopt.so")
        advice = self.call(*RUN, program, "LN_BOBYQA").stderr.split("before the command: ")[1]
        done = self.call(*RUN, *advice.split(), program, "LN_BOBYQA")
        self.assertEqual((done.stdout, done.stderr), (self.call(WITH_FORK, "LN_QNES").stdout, ""))


class Compare(ClientTest):
    def test_csv_agrees_with_what_the_program_saw(self):
        names = ["LN_BOBYQA", "max", "AUGLAG", "LN_SBPLX"]
        self.environment["NLOPT_QNES_REPLACE"] = "LN_BOBYQA"
        done = self.call(LAUNCHER, "compare", "--csv", "--", PROGRAM, *names)
        rows = list(csv.DictReader(done.stdout.splitlines()))
        self.assertEqual([row["run"] for row in rows], ["original", "qnes"] * 4)
        self.assertEqual("".join(row["optimisation"] for row in rows), "11223344")
        self.assertEqual("".join(row["replaced"] for row in rows), "01010100")
        seen = [f"{row['evaluations']} {row['value']}" for row in rows[::2] + rows[1::2]]
        self.assertEqual(seen, done.stderr.splitlines())
        del self.environment["NLOPT_QNES_REPLACE"]
        self.assertEqual(seen[:4], self.call(WITH_FORK, *names).stdout.splitlines())
        for row in rows:
            self.assertAlmostEqual(abs(float(row["value"])), 1, places=6)
            self.assertRegex(row["result"], "^(SUCCESS|[XF]TOL_REACHED)$")
            self.assertGreaterEqual(float(row["seconds"]), 0)

    def test_table(self):
        done = self.call(*COMPARE, PROGRAM, "LN_NEWUOA", "LN_NEWUOA")
        original, _, qnes, _ = (int(line.split()[0]) for line in done.stderr.splitlines())
        self.assertRegex(done.stdout, rf"2 +2  LN_NEWUOA +{original} ")
        self.assertRegex(done.stdout, rf"2 +2  QN-ES for LN_NEWUOA +{qnes} ")
        self.assertRegex(done.stdout, rf"total +with QN-ES +{2 * qnes} ")
        self.assertEqual(
            done.stdout.splitlines()[-1],
            f"In total: {2 * original} evaluations originally, and {2 * qnes} with QN-ES, "
            f"or {qnes / original:.2f} times as many.",
        )
        self.assertNotIn("violation", done.stdout)

    def test_unfinished_call_has_a_row(self):
        done = self.call(*COMPARE, PROGRAM, "LN_NEWUOA", "exit", status=3)
        self.assertRegex(done.stdout, r"2 +2  QN-ES for LN_BOBYQA +UNFINISHED")
        self.assertEqual(done.stdout.count("UNFINISHED"), 2)
        self.assertNotIn(NOT_REDIRECTED, done.stderr)

    def test_violation(self):
        """With one evaluation, COBYLA claims success at its infeasible start. QN-ES does not."""
        names = "LN_BOBYQA", "constrained", "hurried"
        done = self.call(LAUNCHER, "compare", "--csv", "--replace=all", PROGRAM, *names, status=1)
        violations = [float(row["violation"]) for row in csv.DictReader(done.stdout.splitlines())]
        self.assertEqual([round(number, 5) for number in violations], [0, 0, 0, 0, 4, 4])
        table = self.call(*COMPARE, PROGRAM, *names).stdout
        self.assertRegex(table, r"violation(.*\n)+.*LN_COBYLA +1 +15 +4  MAXEVAL_REACHED")

    def test_unequal_runs_are_pointed_out_and_a_failure_is_passed_on(self):
        script = f"{PROGRAM} LN_BOBYQA; mkdir first && exit 5; {PROGRAM} LN_BOBYQA"
        self.assertIn(
            "made 1 and 2 calls", self.call(*COMPARE, "sh", "-c", script, status=5).stdout
        )

    def test_both_runs_read_the_same_input(self):
        text = "a line\n" * 50_000
        command = *COMPARE, "sh", "-c", f"cat >>copy; {PROGRAM} LN_BOBYQA"
        self.call(*command, input=text)
        (self.folder / "input").write_text(text)
        with (self.folder / "input").open() as file:
            self.call(*command, stdin=file)
        self.assertTrue((self.folder / "copy").read_text() == 4 * text)

    def test_input_that_stays_open_does_not_hang(self):
        reader, writer = os.pipe()
        os.write(writer, b"LN_BOBYQA\n")
        script = f"read name; {PROGRAM} $name"
        done = self.call(*COMPARE, "sh", "-c", script, stdin=reader, timeout=60)
        self.assertIn("QN-ES for LN_BOBYQA", done.stdout)
        os.close(reader)
        os.close(writer)


class DebianPython(ClientTest):
    def test_manual(self):
        self.check_commands("launcher.md")


if __name__ == "__main__":
    require(succeeds("pkg-config", "--exists", "nlopt"), "libnlopt-dev")
    require(succeeds(SYSTEM_PYTHON, "-c", "import nlopt"), "python3-nlopt")
    unittest.main()
