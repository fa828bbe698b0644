"""The Python distribution, installed each way into a clean virtual environment."""

import re
import shutil
import sys
import unittest
import zipfile
from pathlib import Path

from support import HERE, LAUNCHER, SOURCE, ClientTest, require, succeeds

# Prints the libraries that the process has mapped once both modules have done some work.
LIST_LIBRARIES = """
import nlopt, qnes
qnes.minimize(lambda x: x @ x, [1.0])
print(open("/proc/self/maps").read())
"""


class Installation(ClientTest):
    def setUp(self):
        super().setUp()
        self.call(sys.executable, "-m", "venv", "venv")
        self.python = self.folder / "venv/bin/python"
        self.environment["TMPDIR"] = str(self.folder)
        self.environment["PIP_NO_COMPILE"] = "0"  # pip reads this as the value of "compile"
        # Optimising would double the time. With relative paths, ccache serves the later builds.
        self.environment.update(
            CMAKE_ARGS="-DCMAKE_C_FLAGS_RELEASE=-O0 -DCMAKE_CXX_FLAGS_RELEASE=-O0",
            SKBUILD_BUILD_DIR="build",
            CCACHE_BASEDIR=str(self.folder),
        )

    def pip(self, *arguments):
        self.call(self.python, "-m", "pip", *arguments)

    def check_binding(self):
        self.call(self.python, "-I", HERE / "binding.py")

    def committed_copy(self):
        """The files as they are now, in a repository of their own."""
        copy = self.folder / "checkout"
        listing = "git", "-C", SOURCE, "ls-files", "-z", "-co", "--exclude-standard"
        for name in self.call(*listing).stdout.split("\0"):
            if (SOURCE / name).is_file():
                (copy / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(SOURCE / name, copy / name)
        git = "git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        for arguments in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]:
            self.call(*git, *arguments)
        return copy


class Wheel(Installation):
    def test_wheel_takes_the_place_of_pypis_nlopt(self):
        self.pip("install", "nlopt<=2.11.0", "numpy>=2")
        before = self.call(self.python, HERE / "pypi_script.py").stdout
        launched = self.call(LAUNCHER, "run", self.python, "examples/python/oscillation.py")
        self.assertIn("_nlopt.so has NLopt linked statically", launched.stderr)

        self.call(SOURCE / "packaging/build-wheel", self.folder / "dist")
        (wheel,) = self.folder.glob("dist/*manylinux*.whl")
        with zipfile.ZipFile(wheel) as archive:
            self.assertIn("qnes/py.typed", archive.namelist())
            archive.extractall(self.folder / "unpacked")
        self.call(SOURCE / "test/install/notices", "unpacked/nlopt/notices")
        self.pip("uninstall", "--yes", "nlopt")
        self.pip("install", wheel)
        self.assertEqual(self.call(self.python, HERE / "pypi_script.py").stdout, before)
        self.check_binding()
        self.call(self.python, "-I", SOURCE / "test/install/installed_wheel.py")
        self.check_self_contained()
        self.check_snippets("python.md", "python", self.python, "-c")
        self.pip("install", "matplotlib")
        self.call(self.python, "-I", HERE / "tutorial.py")
        self.check_launcher("venv/bin/nlopt-qnes")
        self.check_launcher(LAUNCHER)

        if sys.version_info < (3, 13):  # numpy 1 supports no later Python
            self.pip("install", "numpy<2", "scipy")
            self.check_binding()

    def check_launcher(self, launcher):
        done = self.call(launcher, "compare", self.python, "examples/python/oscillation.py")
        self.assertIn("QN-ES for LN_BOBYQA", done.stdout)
        done = self.call(launcher, "run", self.python, "-c", "import nlopt")
        self.assertIn("no optimisation came to its end", done.stderr)

    def check_self_contained(self):
        mapped = set(self.call(self.python, "-c", LIST_LIBRARIES).stdout.split())
        ours = {path for path in mapped if re.search("gsl|blas|lapack|gomp|nlopt|qnes", path)}
        self.assertIn("libqnes.so", {Path(path).name for path in ours})
        self.assertEqual([path for path in ours if not path.startswith(str(self.folder))], [])


class Sdist(Installation):
    def test_install(self):
        self.pip("install", "build")
        self.call(self.python, "-m", "build", "--sdist", "--outdir", "dist", SOURCE)
        self.pip("install", *self.folder.glob("dist/*.tar.gz"))
        self.check_binding()


class Git(Installation):
    def test_install(self):
        self.pip("install", f"git+{self.committed_copy().as_uri()}")
        self.check_binding()


if __name__ == "__main__":
    require(succeeds(sys.executable, "-c", "import ensurepip"), "python3-venv")
    require(succeeds("git", "-C", SOURCE, "rev-parse"), "a git checkout")
    unittest.main()
